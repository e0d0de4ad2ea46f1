/* What the shim and the Python runtime share. cffi reads this file too. */
#pragma once

enum pydiscon_event { EVENT_START, EVENT_SERVICE, EVENT_SAVE, EVENT_RESTORE, EVENT_STOP };

/* What a step or a save gives. STEP_SERVICE asks for EVENT_SERVICE. The first and the last are for
   real time, and come with a notice. */
enum pydiscon_outcome { STEP_FAILED = -1, STEP_DONE, STEP_SERVICE, STEP_WARNS };

/* One per loaded copy of the shim, so per turbine. */
struct pydiscon_link {
    /* The compiled step. NULL while not running. */
    int (*step)(void *block, float *records);
    /* In real time, in place of EVENT_SAVE. Otherwise NULL. */
    int (*save)(void *block, float *records, const char *path);
    void *block;
    const char *notice;
    long long session;    /* Python's key to this turbine's objects; 0 for none */
    char runtime[256];    /* the Python module that serves this copy */
    char infile[4096];    /* accINFILE, terminated */
    char outname[4096];   /* avcOUTNAME, terminated */
    char channels[16384]; /* out: logging channels for avcOUTNAME, or empty */
    char message[2048];   /* out: text for avcMSG */
};

/* Returns the value for aviFAIL. */
int pydiscon_call(struct pydiscon_link *link, int event, float *records);

/* What the shim and the Python runtime share. cffi reads this file too. */
#pragma once

enum pydiscon_event { EVENT_START, EVENT_SERVICE, EVENT_SAVE, EVENT_RESTORE, EVENT_STOP };

/* One per loaded copy of the shim, so per turbine. */
struct pydiscon_link {
    /* The compiled step. It returns non-zero to ask for EVENT_SERVICE. NULL while not running. */
    int (*step)(void *block, float *records);
    void *block;
    long long session;    /* Python's key to this turbine's objects; 0 for none */
    char runtime[256];    /* the Python module that serves this copy */
    char infile[4096];    /* accINFILE, terminated */
    char outname[4096];   /* avcOUTNAME, terminated */
    char channels[16384]; /* out: logging channels for avcOUTNAME, or empty */
    char message[2048];   /* out: text for avcMSG */
};

/* Returns the value for aviFAIL. */
int pydiscon_call(struct pydiscon_link *link, int event, float *records);

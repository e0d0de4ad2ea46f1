/* The DISCON entry point, of the in-process library and of the bridge. It keeps the hosts'
   conventions for strings, messages and failures, and holds no control law. */
#include <string.h>

#include "controller.h"
#include "records.h"
#include "sharing.h"
#include "system.h"
#include "text.h"

static const float FEATHER_RAD = 1.5707963f;
static const char SHARED[] =
    "two turbines are calling this one library file, which can control only one; give each its "
    "own, made with `discon lib --copy PATH` (DLL_FileName in each ServoDyn file).";

/* Hosts pad with blanks, and need not terminate. */
static void read_string(char *out, const char *text, float length) {
    const size_t most = count_in(length);
    size_t count = 0;
    while (text && count < most && count + 1 < PATH_SIZE && text[count]) count++;
    while (count > 0 && text[count - 1] == ' ') count--;
    if (count > 0) memcpy(out, text, count);
    out[count] = '\0';
    convert_from_host(out, PATH_SIZE);
}

static void write_string(char *out, float capacity, const char *prefix, const char *text) {
    const size_t size = count_in(capacity);
    if (!out || size == 0) return;
    format(out, size, "%s%s", prefix, text);
    convert_to_host(out, size);
}

/* For a host that carries on after a failure. */
static void demand_feather(float *records) {
    records[AT_PITCH_DEMAND_1] = records[AT_PITCH_DEMAND_2] = FEATHER_RAD;
    records[AT_PITCH_DEMAND_3] = records[AT_PITCH_DEMAND] = FEATHER_RAD;
    records[AT_TORQUE_DEMAND] = 0.0f;
}

static const struct caller *read_caller(const float *records, const char *infile,
                                        const char *outname) {
    static struct caller caller; /* too large for the stacks of some hosts' threads */
    read_string(caller.infile, infile, records[AT_INFILE_LENGTH]);
    read_string(caller.outname, outname, records[AT_OUTNAME_LENGTH]);
    caller.array = (uintptr_t)records;
    caller.time_s = records[AT_TIME];
    return &caller;
}

/* Sets `*shared` in place of serving a second turbine. */
static int serve(int status, float *records, const char *infile, char *outname, bool *shared) {
    if (status == STEP) {
        const bool in_doubt = note_step(records);
        *shared = in_doubt && is_second_turbine(read_caller(records, infile, outname));
        return *shared ? -1 : controller_step(records);
    }
    if (status == LAST_CALL) {
        note_end();
        return controller_event(LAST_CALL, records, "", "");
    }
    if (status != FIRST_CALL && status != SAVE_STATE && status != RESTORE_STATE) return 0;

    const struct caller *caller = read_caller(records, infile, outname);
    *shared = status != SAVE_STATE && !note_start(caller, status == RESTORE_STATE);
    if (*shared) return -1;
    const int outcome =
        controller_event((enum status)status, records, caller->infile, caller->outname);
    if (status == FIRST_CALL && outcome >= 0 && controller_channels()[0])
        write_string(outname, records[AT_OUTNAME_CAPACITY], "", controller_channels());
    return outcome;
}

static void report(int outcome, const char *text, float *records, char *message) {
    if (outcome < 0) demand_feather(records);
    if (outcome != 0)
        write_string(message, records[AT_MESSAGE_CAPACITY], "pydiscon: ", text);
    else if (message && count_in(records[AT_MESSAGE_CAPACITY]) > 0)
        message[0] = '\0'; /* Bladed leaves it to the controller to clear the last message */
}

EXPORTED void DISCON(float *avrSWAP, int *aviFAIL, const char *accINFILE, char *avcOUTNAME,
                     char *avcMSG) {
    /* Anything but a start or a negative status is a step, NaN included. */
    const float flag = avrSWAP[AT_STATUS];
    const int status = isless(flag, 0.5f) ? (int)lroundf(fmaxf(flag, -99.0f)) : STEP;
    bool shared = true;
    if (enter_alone()) {
        shared = false;
        *aviFAIL = serve(status, avrSWAP, accINFILE, avcOUTNAME, &shared);
        if (!shared) report(*aviFAIL, *aviFAIL ? controller_message() : "", avrSWAP, avcMSG);
        leave();
    }
    if (shared) {
        if (note_sharing()) fprintf(stderr, "pydiscon: %s\n", SHARED);
        report(*aviFAIL = -1, SHARED, avrSWAP, avcMSG);
    }
}

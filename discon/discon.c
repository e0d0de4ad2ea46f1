/* The DISCON entry point. It holds no control law: ordinary steps go straight to the compiled
   step, and everything else to Python. */
#include <fenv.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "link.h"
#include "loader.h"
#include "records.h"

enum { FIRST_CALL = 0, LAST_CALL = -1, SAVE_STATE = -8, RESTORE_STATE = -9 };
static const float FEATHER_RAD = 1.5707963f;

static struct pydiscon_link turbine;
static python_entry enter_python;

/* A length record as a byte count; nonsense counts as zero. */
static size_t length_in(float record) {
    return record >= 1.0f && record < 1e7f ? (size_t)(record + 0.5f) : 0;
}

/* Hosts pad with blanks, and need not terminate. */
static void read_string(char *out, size_t size, const char *text, size_t length) {
    size_t count = 0;
    while (text && count < length && count + 1 < size && text[count]) count++;
    while (count > 0 && text[count - 1] == ' ') count--;
    if (count > 0) memcpy(out, text, count);
    out[count] = '\0';
}

static int call_python(int event, float *records) {
    /* A Fortran host may trap floating-point exceptions that NumPy raises on purpose. */
    fenv_t host_environment;
    feholdexcept(&host_environment);
    int outcome = -1;
    if (!enter_python) enter_python = load_python(&turbine);
    if (enter_python) {
        strcpy(turbine.message, "Python failed, for the reason on stderr; run `discon doctor`.");
        outcome = enter_python(&turbine, event, records);
    }
    fesetenv(&host_environment);
    if (outcome < 0) {
        turbine.step = NULL;
        fprintf(stderr, "pydiscon: %s\n", turbine.message); /* some hosts ignore aviFAIL */
    }
    return outcome;
}

/* For a host that carries on after a failure. */
static void demand_feather(float *records) {
    records[AT_PITCH_DEMAND_1] = records[AT_PITCH_DEMAND_2] = FEATHER_RAD;
    records[AT_PITCH_DEMAND_3] = records[AT_PITCH_DEMAND] = FEATHER_RAD;
    records[AT_TORQUE_DEMAND] = 0.0f;
}

static int run_step(float *records) {
    if (turbine.step)
        return turbine.step(turbine.block, records) ? call_python(EVENT_SERVICE, records) : 0;
    if (!turbine.message[0])
        strcpy(turbine.message, "a step came before any start; call with status 0 or -9 first.");
    return -1;
}

static int run_event(int status, float *records, const char *infile, char *outname) {
    if (status == LAST_CALL) return turbine.session ? call_python(EVENT_STOP, records) : 0;
    if (status != FIRST_CALL && status != SAVE_STATE && status != RESTORE_STATE) return 0;

    read_string(turbine.infile, sizeof turbine.infile, infile,
                length_in(records[AT_INFILE_LENGTH]));
    if (status == SAVE_STATE) return call_python(EVENT_SAVE, records);
    read_string(turbine.outname, sizeof turbine.outname, outname,
                length_in(records[AT_OUTNAME_LENGTH]));
    if (status == RESTORE_STATE) return call_python(EVENT_RESTORE, records);

    turbine.channels[0] = '\0';
    int outcome = call_python(EVENT_START, records);
    if (outcome >= 0 && outname && turbine.channels[0])
        snprintf(outname, length_in(records[AT_OUTNAME_CAPACITY]), "%s", turbine.channels);
    return outcome;
}

__attribute__((visibility("default"))) void DISCON(float *avrSWAP, int *aviFAIL,
                                                   const char *accINFILE, char *avcOUTNAME,
                                                   char *avcMSG) {
    const float status = avrSWAP[AT_STATUS];
    /* Anything but a start or a known negative status is a step, NaN included. */
    const int outcome = isless(status, 0.5f)
        ? run_event((int)lroundf(fmaxf(status, -99.0f)), avrSWAP, accINFILE, avcOUTNAME)
        : run_step(avrSWAP);
    *aviFAIL = outcome;
    if (outcome == 0) return;
    if (outcome < 0) demand_feather(avrSWAP);
    if (avcMSG)
        snprintf(avcMSG, length_in(avrSWAP[AT_MESSAGE_CAPACITY]), "pydiscon: %s", turbine.message);
}

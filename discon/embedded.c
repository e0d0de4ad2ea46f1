/* The controller in the host's process. Ordinary steps go straight to the compiled step, and
   everything else to Python. */
#include <fenv.h>
#include <stdio.h>
#include <string.h>

#include "controller.h"
#include "link.h"
#include "loader.h"
#include "text.h"

static struct pydiscon_link turbine;
static python_entry enter_python;

static int halt(void) {
    turbine.step = NULL;
    turbine.save = NULL;
    fprintf(stderr, "pydiscon: %s\n", turbine.message); /* some hosts ignore aviFAIL */
    return -1;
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
    return outcome < 0 ? halt() : outcome;
}

static int follow_up(int outcome, float *records) {
    if (outcome == STEP_DONE) return 0;
    if (outcome == STEP_SERVICE) return call_python(EVENT_SERVICE, records);
    format(turbine.message, sizeof turbine.message, "%s", turbine.notice);
    return outcome == STEP_FAILED ? halt() : 1;
}

int controller_step(float *records) {
    if (turbine.step) return follow_up(turbine.step(turbine.block, records), records);
    if (!turbine.message[0]) strcpy(turbine.message, STEP_BEFORE_START);
    return -1;
}

int controller_event(enum status status, float *records, const char *infile, const char *outname) {
    if (status == LAST_CALL) return turbine.session ? call_python(EVENT_STOP, records) : 0;
    format(turbine.infile, sizeof turbine.infile, "%s", infile);
    if (status == SAVE_STATE && turbine.save)
        return follow_up(turbine.save(turbine.block, records, turbine.infile), records);
    if (status == SAVE_STATE) return call_python(EVENT_SAVE, records);
    format(turbine.outname, sizeof turbine.outname, "%s", outname);
    turbine.channels[0] = '\0';
    return call_python(status == FIRST_CALL ? EVENT_START : EVENT_RESTORE, records);
}

const char *controller_message(void) { return turbine.message; }

const char *controller_channels(void) { return turbine.channels; }

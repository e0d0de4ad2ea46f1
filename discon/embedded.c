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

int controller_step(float *records) {
    if (turbine.step)
        return turbine.step(turbine.block, records) ? call_python(EVENT_SERVICE, records) : 0;
    if (!turbine.message[0]) strcpy(turbine.message, STEP_BEFORE_START);
    return -1;
}

int controller_event(enum status status, float *records, const char *infile, const char *outname) {
    if (status == LAST_CALL) return turbine.session ? call_python(EVENT_STOP, records) : 0;
    format(turbine.infile, sizeof turbine.infile, "%s", infile);
    if (status == SAVE_STATE) return call_python(EVENT_SAVE, records);
    format(turbine.outname, sizeof turbine.outname, "%s", outname);
    turbine.channels[0] = '\0';
    return call_python(status == FIRST_CALL ? EVENT_START : EVENT_RESTORE, records);
}

const char *controller_message(void) { return turbine.message; }

const char *controller_channels(void) { return turbine.channels; }

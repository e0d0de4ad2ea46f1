/* A controller that holds its pitch and rated torque, and at 2 s opens the contactor and brakes. */

void DISCON(float *records, int *fail, const char *input, char *name, char *message);

void DISCON(float *records, int *fail, const char *input, char *name, char *message) {
    (void)input, (void)name, (void)message;
    *fail = 0;
    records[34] = records[1] < 2.0f ? 1.0f : 0.0f;
    records[35] = 1.0f - records[34];
    records[41] = records[42] = records[43] = records[44] = records[3];
    records[46] = 43093.55f;
}

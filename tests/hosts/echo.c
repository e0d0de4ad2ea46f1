/* A controller to be wrapped, which demands the torque in record 121 and the pitch in record 122. */
void DISCON(float *records, int *fail, const char *input, char *name, char *message);

void DISCON(float *records, int *fail, const char *input, char *name, char *message) {
    (void)input, (void)name, (void)message;
    *fail = 0;
    records[46] = records[120];
    records[41] = records[42] = records[43] = records[44] = records[121];
    records[47] = 0.004f;
}

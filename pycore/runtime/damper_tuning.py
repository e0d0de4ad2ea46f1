from types import SimpleNamespace
from pycore.runtime.feature import Feature
def plan_damper(setup, j, s): return SimpleNamespace(test_band_hz=(0.8,5.0))
class DamperTuning(Feature):
    name="drivetrain"
    def __init__(self,s,c,j,p): self.c=c; self.s=s
    def begin(self):
        c=self.c; b=self.s.config.damper.bands
        if b:
            c.adjustment.bands=([x for k in b for x in (k.gain_nm_s,k.frequency_hz,k.width)]+[0]*3)[:6]; c.adjustment.sets_damper=True
        if self.s.config.experiment.enabled:
            c.adjustment.experiment_s=self.s.config.experiment.duration_s; c.adjustment.sets_experiment=True

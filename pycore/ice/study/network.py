"""Zone masses from frequency ratios, by the neural network of Gantasala, Luneno and Aidanpää.

One hidden layer, trained by Levenberg-Marquardt on a grid of even ice. The paper names no
activation or scaling; this takes tanh, linear outputs, and [−1, 1] on both sides.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from pycore.arrays import Floats, Indices
from pycore.ice.study.response import IN_ZONE, IcedBlade

# Epochs without a better validation error, after which training stops.
_PATIENCE = 30


@dataclass(frozen=True)
class ZoneNetwork:
    """The last row of each layer is its bias. `test_rms_kg` is over samples kept from training."""

    least_ratio: Floats
    ratio_range: Floats
    most_kg: float
    hidden: Floats
    output: Floats
    test_rms_kg: Floats

    def zone_kg(self, ratios: Floats) -> Floats:
        inputs = _with_bias(2 * (ratios - self.least_ratio) / self.ratio_range - 1)
        scaled = _neurons(inputs, self.hidden) @ self.output
        return np.asarray(np.maximum(scaled + 1, 0.0) * self.most_kg / 2)


def even_ice_samples(
    blade: IcedBlade, names: Sequence[str], limit_kg: float, steps: int = 20
) -> tuple[Floats, Floats]:
    """Frequency ratios and zone masses, with each zone stepped from clean to its GL load."""
    zone_kg = np.array(list(product(np.linspace(0, limit_kg / 3, steps + 1), repeat=3)))
    cell_kg = zone_kg @ (IN_ZONE / IN_ZONE.sum(axis=1, keepdims=True))
    hz = np.array([blade.frequencies_hz(cells, names) for cells in cell_kg])
    return hz / blade.clean_hz(names), zone_kg


def train_network(
    ratios: Floats,
    zone_kg: Floats,
    noise_sd: float = 0.0,
    neurons: int = 10,
    epochs: int = 1000,
    seed: int = 0,
) -> ZoneNetwork:
    """The paper trains on exact ratios; `noise_sd` teaches the network what to distrust."""
    random = np.random.default_rng(seed)
    ratios = ratios * (1 + noise_sd * random.standard_normal(ratios.shape))
    least, extent, most_kg = ratios.min(axis=0), np.ptp(ratios, axis=0), float(zone_kg.max())
    inputs, targets = _with_bias(2 * (ratios - least) / extent - 1), 2 * zone_kg / most_kg - 1
    cuts = [round(share * len(ratios)) for share in (0.7, 0.85)]
    train, validate, test = np.split(random.permutation(len(ratios)), cuts)
    split = inputs.shape[1] * neurons

    def layers(weights: Floats) -> tuple[Floats, Floats]:
        return weights[:split].reshape(-1, neurons), weights[split:].reshape(-1, 3)

    def errors(weights: Floats, rows: Indices) -> Floats:
        hidden, output = layers(weights)
        return np.asarray(_neurons(inputs[rows], hidden) @ output - targets[rows])

    weights: Floats = random.normal(0, 0.3, split + 3 * (neurons + 1))
    best, least_loss, best_epoch, damping = weights, np.inf, 0, 1.0
    for epoch in range(epochs):
        error = errors(weights, train)
        curvature, gradient = _normal_equations(inputs[train], *layers(weights), error)
        while damping < 1e10:
            trial = weights - np.linalg.solve(curvature + damping * np.eye(len(weights)), gradient)
            if np.sum(errors(trial, train) ** 2) < np.sum(error**2):
                weights, damping = trial, max(damping / 3, 1e-10)
                break
            damping *= 4
        if (loss := float(np.sum(errors(weights, validate) ** 2))) < least_loss:
            best, least_loss, best_epoch = weights, loss, epoch
        if epoch - best_epoch > _PATIENCE:
            break
    test_rms_kg = np.sqrt(np.mean(errors(best, test) ** 2, axis=0)) * most_kg / 2
    return ZoneNetwork(least, extent, most_kg, *layers(best), test_rms_kg)


def _with_bias(values: Floats) -> Floats:
    return np.concatenate([values, np.ones_like(values[..., :1])], axis=-1)


def _neurons(inputs: Floats, hidden: Floats) -> Floats:
    return _with_bias(np.tanh(inputs @ hidden))


def _normal_equations(
    inputs: Floats, hidden: Floats, output: Floats, error: Floats
) -> tuple[Floats, Floats]:
    """JᵀJ and Jᵀe without J. The outputs share their neurons, which saves most of the work."""
    neurons = _neurons(inputs, hidden)
    inner = (inputs[:, :, None] * (1 - neurons[:, None, :-1] ** 2)).reshape(len(inputs), -1)
    onward = np.tile(output[:-1], (inputs.shape[1], 1))
    cross = ((inner.T @ neurons)[:, :, None] * onward[:, None]).reshape(len(onward), -1)
    curvature = np.block(
        [
            [(inner.T @ inner) * (onward @ onward.T), cross],
            [cross.T, np.kron(neurons.T @ neurons, np.eye(3))],
        ]
    )
    return curvature, np.append(np.sum(inner.T @ error * onward, axis=1), neurons.T @ error)

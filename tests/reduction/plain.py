"""The methods as their papers state them, with a whole distance matrix."""

import numpy as np
from scipy.spatial.distance import cdist


def forward(matrix, weights, size):
    distances, nearest, picks = cdist(matrix, matrix), np.full(len(matrix), np.inf), []
    for _ in range(size):
        costs = weights @ np.minimum(distances, nearest[:, None])
        costs[picks] = np.inf
        # Two rows that serve only each other tie exactly. The first wins.
        picks.append(int(np.isclose(costs, costs.min(), rtol=1e-12, atol=0).argmax()))
        nearest = np.minimum(nearest, distances[:, picks[-1]])
    return picks


def farthest(matrix, size):
    picks = [int(((matrix - matrix.mean(axis=0)) ** 2).sum(axis=1).argmin())]
    nearest = np.full(len(matrix), np.inf)
    while len(picks) < size:
        nearest = np.minimum(nearest, ((matrix - matrix[picks[-1]]) ** 2).sum(axis=1))
        picks.append(int(nearest.argmax()))
    return picks


def gathered(matrix, weights, picks):
    return np.bincount(cdist(matrix, matrix[picks]).argmin(axis=1), weights, len(picks))

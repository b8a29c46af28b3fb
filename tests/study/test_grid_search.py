"""The search on a grid, against trying every point."""

import numpy as np
import pytest

from finforge.study.grid_search import Score, Search


@pytest.mark.parametrize("seed", range(8))
def test_the_hollow_holds_the_true_best(seed):
    """Sums of power laws in four keys, under two limits that slant across the grid."""
    random = np.random.default_rng(seed)
    shape = (40, 25, 30, 12)
    logs = np.log(np.stack(np.meshgrid(*(np.linspace(0.5, 4, count) for count in shape), indexing="ij"), axis=-1))
    cost = np.log(np.exp(logs @ random.uniform(0, 1, (4, 3))).sum(axis=-1))
    heat = np.log(np.exp(logs @ random.uniform(-1, 0.3, (4, 3))).sum(axis=-1))
    crowding = logs[..., 0] + logs[..., 1] - 1.5
    heat -= np.quantile(heat[crowding <= 0], 0.05)

    search = Search(shape, lambda point: Score(cost[point], (heat[point], crowding[point])))
    search.visit_coarsely(3)
    search.descend(3)
    assert search.fill_the_basin(most=cost.size // 20)
    assert cost[search.best()] == cost[(heat <= 0) & (crowding <= 0)].min()

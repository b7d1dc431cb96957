"""SDPA as a back end."""

import sdpjordan as sj
from sdpjordan_common.packages import Call, Packaged

# The cost model.
_ITERATIONS = 20
_START_SECONDS = 0.045
_SECONDS_PER_FLOP = 5e-11
_SECONDS_PER_PAIR = 6e-9
_SECONDS_PER_SQUARE = 1.3e-7
_SECONDS_PER_ENTRY = 1.5e-8
_SECONDS_PER_NONZERO = 2.5e-6
_SECONDS_PER_SCALAR = 1.2e-6
_SECONDS_PER_BLOCK = 1.3e-4
_STEP_FLOPS = 6
_ROW_FLOPS = 6
_START_BYTES = 60e6
_BYTES_PER_ENTRY = 300
_BYTES_PER_NONZERO = 300


class SdpaBackend(Packaged):
    """An interior-point method that exploits sparse rows, best for large sparse blocks."""

    name, module, distribution = "sdpa", "sdpap", "sdpa-python"
    cones = frozenset({sj.Nonnegative, sj.PSD})
    needs_full_rank = True

    def estimate(self, shape: sj.Shape) -> sj.Estimate:
        """A block adds to the Schur complement entry by entry or by products, as is cheaper."""
        step, entries = _SECONDS_PER_FLOP * shape.factor_flops, 0
        for block in shape.blocks:
            cone, copies = block.cone, block.copies
            if not isinstance(cone, sj.PSD):
                entries += cone.size
                step += _SECONDS_PER_PAIR * block.nonzeros**2 / cone.size
                step += _SECONDS_PER_SCALAR * cone.size
                continue
            entries += copies * cone.size**2
            product = _SECONDS_PER_FLOP * cone.size**3
            by_product = _ROW_FLOPS * product + _SECONDS_PER_PAIR * block.nonzeros / copies
            by_entries = _SECONDS_PER_PAIR * (block.nonzeros - block.dense_nonzeros) ** 2 / copies
            step += min(by_entries, copies * block.rows * by_product)
            step += block.dense_rows * by_product
            step += copies * (_SECONDS_PER_BLOCK + _SECONDS_PER_SQUARE * cone.size**2)
            step += copies * _STEP_FLOPS * product
            step += copies * _SECONDS_PER_ENTRY * block.rows**2
        nonzeros = sum(block.nonzeros for block in shape.blocks)
        # SDPA stores the whole Schur complement unless its factor is sparse.
        schur = min(8 * shape.rows**2, 100 * shape.factor_entries)
        return sj.Estimate(
            _START_SECONDS + _SECONDS_PER_NONZERO * nonzeros + _ITERATIONS * step,
            _START_BYTES + _BYTES_PER_ENTRY * entries + _BYTES_PER_NONZERO * nonzeros + schur,
        )

    def solve(self, problem: sj.Problem, options: sj.Options) -> sj.Solution:
        from sdpjordan_sdpa.solving import solve

        return solve(problem, options)

    def as_installed(self, problem: sj.Problem, options: sj.Options) -> Call:
        from sdpjordan_sdpa.installed import as_installed

        return as_installed(problem, options)

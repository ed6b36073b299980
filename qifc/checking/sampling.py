"""Puts a plan under the self-check. What is compared is the chance of each outcome, on the input that is run."""

from qifc.checking.fallback import Recipe, SelfCheck
from qifc.checking.reading import read_listing
from qifc.checking.self_check import Read
from qifc.circuits.passes.order import EVERYTHING
from qifc.output.export.listing import Listing
from qifc.output.running.native import native_listing
from qifc.output.running.plan import Job, Plan, choose
from qifc.semantics.denotation.allowance import Allowance
from qifc.semantics.denotation.diagram import Channel, fed


def trusted_plan(job: Job, check: SelfCheck) -> tuple[Plan, Listing]:
    """The fastest plan that passes, with the gates that Aer is given."""

    def sampled(allowance: Allowance) -> Channel:
        steps, inputs, outputs, _ = check.promise.channel(allowance)
        return Channel([*fed(job.given, inputs), *steps], (), outputs)

    def make(recipe: Recipe) -> tuple[tuple[Plan, Listing], Read]:
        plan = choose(job._replace(settings=recipe.settings, dynamic=recipe.dynamic), check.limits)
        listing, circuit = native_listing(plan, job.target), plan.circuit

        def read(allowance: Allowance) -> Channel:
            closed = listing._replace(layout={**listing.layout, "inputs": []})
            return read_listing(closed, allowance).on_bits(circuit.output_bits, circuit.test_bits)

        return (plan, listing), read

    promise = check.promise._replace(channel=sampled, inputs=[], outputs=["bool"] * len(job.tree.outputs))
    return check._replace(promise=promise).trusted(Recipe(EVERYTHING, job.dynamic), make)[0]

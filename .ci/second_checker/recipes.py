"""Which instances the solver proves, and with which pipelines."""

from collections.abc import Callable
from random import Random

from . import samples
from .samples import Sample


def only(*settings: str) -> list[str]:
    """A pipeline that has dual ascent, branching, and no more than the settings add."""
    bare = ["presolve.reductions=", "presolve.bounds=", "steiner.reductions="]
    bare += ["search.reductions=reduced-cost", "search.bounds=dual-ascent"]
    return ["--config=paper", *(f"--set={setting}" for setting in [*bare, *settings])]


ENCLAVES = ["presolve.reductions=enclaves", "components.enclaves.min_share=0"]
PIPELINES = {
    "default": [],
    "paper": ["--config=paper"],
    "trusting": ["--config=paper", "--set=proof.without="],
    "search": only(),
    "tests": only("presolve.reductions=degree,implications,walk,nearest-vertex,degree-k,extended"),
    "extended": only("presolve.reductions=degree-k,extended"),
    "subsets": only("presolve.exact_methods=subsets", "proof.without="),
    "prices": only("presolve.bounds=lagrangian"),
    "narrow": only(*ENCLAVES, "components.enclaves.max_ways=4"),
    "links": only("presolve.reductions=short-links,terminal-links,bottleneck,domination"),
    "enclaves": only(*ENCLAVES),
    "width": only("presolve.exact_methods=width"),
    "parts": only("presolve.decompositions=cut-vertices,fixed-pairs"),
    "lp": only("search.bounds=lp", "search.reductions=reduced-cost,rooting"),
    "first-order": only(
        "search.bounds=first-order", "lp.separators=subtour,root-order,flow-balance"
    ),
    "flows": only("search.bounds=flows"),
    "overlap": only("search.bounds=lp", "lp.separators=directed-cut,edge-pair,overlap"),
    "cover": only("search.bounds=lp", "lp.separators=directed-cut,edge-pair,cover"),
    "zero-half": only("search.bounds=lp", "lp.separators=directed-cut,edge-pair,zero-half"),
}

# A pipeline that is named again gets another instance.
RECIPES: list[tuple[Callable[[Random], Sample], str]] = [
    (samples.plain, "default paper trusting search tests extended enclaves width lp first-order"),
    (samples.rooted, "default paper tests links narrow flows"),
    (samples.steiner, "paper trusting tests extended links enclaves subsets first-order"),
    (samples.node_weights, "default paper lp"),
    (samples.maximising, "default paper trusting"),
    (samples.decimals, "default paper search width"),
    (samples.one_way, "default trusting search lp flows"),
    (samples.budget, "default trusting lp prices"),
    (samples.tight_budget, "search lp"),
    (samples.hops, "default trusting flows"),
    (samples.limited, "default lp"),
    (samples.few_vertices, "default zero-half"),
    (samples.apart, "default"),
    (samples.out_of_reach, "default paper"),
    (samples.hypercube, "default overlap overlap zero-half"),
    (samples.covering, "search cover zero-half"),
    (samples.blocks, "parts parts parts narrow"),
]

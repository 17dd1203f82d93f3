"""`prodtd estimate`: certify intervals for D and the error probability, and save the certificate if asked."""

from argparse import Namespace

from ..questions import distance, options
from . import common


def run(args: Namespace) -> int:
    prior, rtol = options.prior(args.prior), options.rtol(args.rtol)
    target = common.certificate_target(args, ".cert.json")
    answer = common.search(
        args, lambda instance, workers: distance.certify(instance, args.method, rtol, workers, prior)
    )
    return common.give(args, answer, target)

"""Tunes with Optuna in the folder of `prizecut experiment export`, and prints the best pipeline.

Usage: python examples/optuna_search.py DIR TRIALS > tuned.toml
"""

import json
import math
import statistics
import subprocess
import sys
from pathlib import Path
from typing import Any

import optuna

folder, trials = sys.argv[1], int(sys.argv[2])
space = json.loads(Path(folder, "space.json").read_text())


def prizecut(values: dict[str, Any], *flags: str) -> str:
    words = [f"{key}={value}" for key, value in values.items()]
    command = ["prizecut", "experiment", "trial", folder, *flags, *words]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def objective(trial: optuna.Trial) -> float:
    for own in space["dimensions"]:
        key = own["key"]
        if own["type"] == "choice":
            trial.suggest_categorical(key, own["choices"])
        elif own["whole"]:
            trial.suggest_int(key, int(own["low"]), int(own["high"]), log=own["logarithmic"])
        else:
            trial.suggest_float(key, own["low"], own["high"], log=own["logarithmic"])
    answers = [prizecut(trial.params, "--problem", problem) for problem in space["training"]]
    return statistics.fmean(math.log(float(answer.split()[0])) for answer in answers)


study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=0))
study.optimize(objective, n_trials=trials)
print(prizecut(study.best_params), end="")

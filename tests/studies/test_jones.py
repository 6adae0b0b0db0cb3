from scipy.stats import binom
from sklearn.decomposition import PCA
from sklearn.pipeline import make_pipeline

import skcomplexity as sk
from skcomplexity import datasets, stats


def complexity_curves(positions, averages, size=32):
    steps = sk.SurfaceLaplacianMap(positions, size), sk.WaveletPacketComplexity(ndim=2)
    return make_pipeline(*steps).fit_transform(averages)


def test_erp_core_targets_are_simpler_after_the_stimulus(recording):
    erp = datasets.fetch_erp_core(recording("erp_core").parent, download_if_missing=False)
    curves = complexity_curves(erp.positions, erp.data[:, erp.conditions.index("target")])
    late = (erp.times >= 0.3) & (erp.times <= 0.7)
    assert (curves[:, late].mean(axis=1) < curves[:, erp.times < 0].mean(axis=1)).all()


def target_curves(n_subjects, n_targets, effect, seed, size):
    experiment = datasets.make_oddball(
        n_subjects, (n_targets, 1, 1), effect=effect, artifact_rate=0, random_state=seed
    )
    averages = experiment.data[:, experiment.conditions == "target", :, ::4].mean(axis=1)
    return complexity_curves(experiment.positions, averages, size), experiment.groups


def rejects(curves, groups, alpha):
    component = PCA(1, random_state=0).fit_transform(curves)
    result = stats.permutation_t_test(
        component, groups, n_permutations=400, alphas=[alpha], random_state=0
    )
    return [abs(pair.statistic) > pair.critical_values[alpha] for pair in result.pairs]


def test_the_planted_effect_is_found():
    curves, groups = target_curves(12, 8, effect=1, seed=0, size=32)
    alcoholic_control, _, control_high_risk = rejects(curves, groups, 0.01)
    assert alcoholic_control
    assert control_high_risk
    assert curves[groups == "alcoholic"].mean() > curves[groups == "control"].mean()


def test_with_no_effect_it_rejects_at_the_nominal_rate():
    n_studies, alpha = 120, 0.1
    studies = (target_curves(6, 1, effect=0, seed=seed, size=8) for seed in range(n_studies))
    n_rejected = sum(rejects(curves, groups, alpha)[0] for curves, groups in studies)
    fewest, most = binom.interval(0.99, n_studies, alpha)
    assert 0 < fewest <= n_rejected <= most

create or replace view scaling_by_planarity as
select
    label like '%planarized' as planarized,
    label like 'synthetic%' as synthetic,
    method,
    networks,
    nodes,
    exponent,
    exponent_low,
    exponent_high,
    coefficient,
    r2,
    pieces,
    smallest,
    largest,
    verdict,
    reason,
    graphs,
    setting,
    caveat,
    fitted_networks,
    mean_exponent,
    mean_exponent_low,
    mean_exponent_high,
    spread
from fit_scaling(per := 'planarity');

comment on view scaling_by_planarity is 'One row is a method on the original or the planarized networks, with the fit to them, each counted once. Only the matched pairs of planar_order_pairs count, so both sides hold the same roads.';
comment on column scaling_by_planarity.planarized is 'True for the planarized networks.';
comment on column scaling_by_planarity.synthetic is 'True for the generated networks.';
comment on column scaling_by_planarity.networks is 'The number of networks pooled.';
comment on column scaling_by_planarity.nodes is 'Their nodes together.';
comment on column scaling_by_planarity.exponent is 'The exponent in separator_size = coefficient * subgraph_size ^ exponent; NULL without a fit.';
comment on column scaling_by_planarity.exponent_low is 'The lower end of the exponent''s 95% interval.';
comment on column scaling_by_planarity.exponent_high is 'The upper end of the exponent''s 95% interval.';
comment on column scaling_by_planarity.coefficient is 'The coefficient of the power law.';
comment on column scaling_by_planarity.r2 is 'The share of the variance of log separator size that the fit explains.';
comment on column scaling_by_planarity.pieces is 'The number of pieces in the fit.';
comment on column scaling_by_planarity.smallest is 'The number of nodes in the smallest of those pieces.';
comment on column scaling_by_planarity.largest is 'The number of nodes in the largest of those pieces.';
comment on column scaling_by_planarity.verdict is 'Where the interval lies against 1/3 and 1/2, or too little data, or networks disagree.';
comment on column scaling_by_planarity.reason is 'Why the verdict is too little data, and so why a fit or an interval is NULL.';
comment on column scaling_by_planarity.graphs is 'The names of the graphs pooled.';
comment on column scaling_by_planarity.setting is 'The setting of the pooled orders, starting with mixed if they differ; see order_settings.';
comment on column scaling_by_planarity.caveat is 'What a reader of this row must know, such as that its networks disagree or are modelled differently; NULL if nothing.';
comment on column scaling_by_planarity.fitted_networks is 'The number of networks with an interval of their own, on which mean_exponent rests.';
comment on column scaling_by_planarity.mean_exponent is 'The mean of the networks'' exponents, by random effects: the network is the unit, not the piece.';
comment on column scaling_by_planarity.mean_exponent_low is 'The lower end of its 95% interval; NULL for one network.';
comment on column scaling_by_planarity.mean_exponent_high is 'The upper end of its 95% interval; NULL for one network.';
comment on column scaling_by_planarity.spread is 'The standard deviation of the exponent between networks, beyond their own errors; NULL for one network.';

create or replace view scaling_estimators as
with each_order as (
    select order_id as series, order_id from orders
),

fits as (
    select 1 as position, 'unbinned' as estimator, * from series_fit('each_order')
    union all
    select 2, 'binned', * from series_fit('each_order', estimator := 'binned')
    union all
    select 3, 'thesis', * from series_fit('each_order', estimator := 'thesis')
)

select
    graphs.name as graph,
    orders.order_id,
    orders.name as order_name,
    orders.method,
    estimator,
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
    setting
from fits
join orders on orders.order_id = series
join graphs using (graph_id)
join (select order_id, setting from order_settings) using (order_id)
order by graph, order_id, position;

comment on view scaling_estimators is 'One row is an order and an estimator, to show how much the exponent depends on that choice.';
comment on column scaling_estimators.estimator is 'unbinned (the default), binned (means of doublings with at least 10 pieces) or thesis (means of all doublings).';
comment on column scaling_estimators.exponent is 'The exponent in separator_size = coefficient * subgraph_size ^ exponent; NULL without a fit.';
comment on column scaling_estimators.exponent_low is 'The lower end of the exponent''s 95% interval.';
comment on column scaling_estimators.exponent_high is 'The upper end of the exponent''s 95% interval.';
comment on column scaling_estimators.coefficient is 'The coefficient of the power law.';
comment on column scaling_estimators.r2 is 'The share of the variance of log separator size that the fit explains.';
comment on column scaling_estimators.pieces is 'The number of pieces in the fit.';
comment on column scaling_estimators.smallest is 'The number of nodes in the smallest of those pieces.';
comment on column scaling_estimators.largest is 'The number of nodes in the largest of those pieces.';
comment on column scaling_estimators.verdict is 'Where the interval lies against 1/3 and 1/2, or too little data.';
comment on column scaling_estimators.reason is 'Why the verdict is too little data, and so why a fit or an interval is NULL.';
comment on column scaling_estimators.setting is 'The order''s setting; see order_settings.';

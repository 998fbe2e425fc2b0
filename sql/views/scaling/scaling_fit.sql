create or replace view scaling_fit as
with each_order as (
    select order_id as series, order_id from orders
)

select
    graphs.name as graph,
    orders.order_id,
    orders.name as order_name,
    orders.method,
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
from series_fit('each_order')
join orders on orders.order_id = series
join graphs using (graph_id)
join (select order_id, setting from order_settings) using (order_id)
order by graph, order_id;

comment on view scaling_fit is 'One row is an order, with the unbinned power-law fit to its pieces of 128 to 262,144 nodes. fit_scaling takes other settings.';
comment on column scaling_fit.exponent is 'The exponent in separator_size = coefficient * subgraph_size ^ exponent; NULL without a fit.';
comment on column scaling_fit.exponent_low is 'The lower end of the exponent''s 95% interval.';
comment on column scaling_fit.exponent_high is 'The upper end of the exponent''s 95% interval.';
comment on column scaling_fit.coefficient is 'The coefficient of the power law.';
comment on column scaling_fit.r2 is 'The share of the variance of log separator size that the fit explains.';
comment on column scaling_fit.pieces is 'The number of pieces in the fit.';
comment on column scaling_fit.smallest is 'The number of nodes in the smallest of those pieces.';
comment on column scaling_fit.largest is 'The number of nodes in the largest of those pieces.';
comment on column scaling_fit.verdict is 'Where the interval lies against 1/3 and 1/2, or too little data.';
comment on column scaling_fit.reason is 'Why the verdict is too little data, and so why a fit or an interval is NULL.';
comment on column scaling_fit.setting is 'The order''s setting; see order_settings.';

create or replace view order_settings as
with options as (
    select order_id, unnest([
        'preset ' || nullif(preset, 'default'),
        'threshold ' || printf('%g', nullif(threshold, case method when 'minimum' then 0 else 0.05 end)),
        case
            when method <> 'minimum' or abs(balance_limit - 2 / 3) > 1e-9
                then 'balance ' || printf('%g', balance_limit)
        end
    ]) as option
    from orders

    union all

    -- An option without a column of its own is stored only where it is not at its default.
    select order_id, key || ' ' || json_extract_string(parameters, key)
    from (select order_id, parameters, unnest(json_keys(parameters)) as key from orders)
    where key not in ('method', 'seed', 'source', 'preset', 'threshold', 'balance')
),

described as (
    select
        order_id,
        count(option) as departures,
        string_agg(option, ', ' order by option) as options
    from options
    group by order_id
),

judged as (
    select
        orders.*,
        departures,
        options,
        order_id in (select order_id from surveys) as is_survey
    from orders
    join described using (order_id)
)

select
    order_id,
    graph_id,
    method,
    case when is_survey then concat_ws(', ', 'survey', options) else coalesce(options, 'default') end
        as setting,
    departures = 0 as is_default,
    is_survey,
    row_number() over (
        partition by graph_id, method
        order by not is_survey, departures, preset is distinct from 'strong', coalesce(seed, 0) <> 0, order_id desc
    ) as preference,
    coalesce(options, '') as options
from judged;

comment on view order_settings is 'One row is an order, with the settings that decide what it can be compared with.';
comment on column order_settings.setting is 'default, or the options that are not at their defaults, after the word survey for a survey. The seed is no setting.';
comment on column order_settings.is_default is 'True if every option but the seed is at its default.';
comment on column order_settings.is_survey is 'True for an order that is in surveys.';
comment on column order_settings.preference is 'Its place among the graph''s orders by this method, from 1: surveys first, then the fewest changed options, the preset strong, seed 0, then the newest.';
comment on column order_settings.options is 'The options that are not at their defaults; empty if there is none.';

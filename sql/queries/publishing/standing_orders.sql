-- The order that stands for each graph: its survey, else roadsep's own method at its defaults.
select order_id
from order_settings
qualify row_number() over (
    partition by graph_id
    order by preference, not is_survey, not is_default, method <> 'flow', order_id desc
) = 1

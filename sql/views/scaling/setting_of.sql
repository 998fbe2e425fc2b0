create or replace macro setting_of(settings) as
    case when list_unique(settings) > 1 then 'mixed: ' else '' end
    || list_aggregate(list_sort(list_distinct(settings)), 'string_agg', '; ');

comment on macro setting_of is 'The setting of a pool, from the list of its orders'' settings. It starts with mixed if they differ.';

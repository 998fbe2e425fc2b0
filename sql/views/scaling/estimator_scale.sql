create or replace macro estimator_scale(estimator, bins) as
    case
        when estimator = 'thesis-script' or (estimator = 'thesis' and bins is not null) then 'thesis'
        else 'log'
    end;

comment on macro estimator_scale is 'The scale of the bins that an estimator of series_fit works on; see series_pieces.';

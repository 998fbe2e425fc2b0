-- Closed forms for 1 and 2, then the Cornish-Fisher expansion in powers of 1 / freedom.
create or replace macro student_t975(freedom) as
    case freedom
        when 1 then tan(0.475 * pi())
        when 2 then 0.95 * sqrt(2 / (1 - 0.95 * 0.95))
        else 1.959963984540054::double
            + (2.372271230 + (2.822498616 + (2.555849679 + 1.589534054 / freedom) / freedom) / freedom)
                / freedom
    end;

comment on macro student_t975 is 'The 97.5% quantile of Student''s t distribution: exact for 1 and 2 degrees of freedom, and within 0.2% from 3 on.';

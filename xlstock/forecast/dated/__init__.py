"""The forecast of each coming period, for `order`.

The year is seen in six ways: none, the list's, the group's, and three of the article's own. Only the first year's
indices and the noise are judged with hindsight. Under each way, five levels forget at different rates, and two have a
damped trend. Their blend is replayed over spans of 1 to 26 periods, or 56 days, so the errors' correlation is in the
spread. A case unlike any seen is corrected less. Gradient boosting does no better, and would be a large install.

For an article with six demands or fewer, the list can raise the forecast only to the 90% confidence limit of its own
sales. An ended one gets 0. One that never sold gets what such articles went on to sell in this list, and takes no part
in the others' forecasts. All is in double precision, so that the processor's rounding does not reach an order.
"""

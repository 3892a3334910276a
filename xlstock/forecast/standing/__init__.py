"""One demand law for the coming year as a whole, for `plan`.

1. Returns cancel the demand before them. Capped sales are replaced by their expected demand, by maximum likelihood
   under a Poisson law for small steady counts and a normal one otherwise.
2. A run of zeros at the start that is too long for chance or an off season marks a new article, and is left out. One at
   the end, of six periods or more, marks a discontinued one.
3. How often there is a demand, and how large it is, are estimated apart, with old periods discounted.
4. An article that sells in three periods out of four may also move. Its latest 60 demands are weighed, by Bayes' rule,
   between steady demand, one freak period, one step, and mixes of a wandering level, a trend, passing swings and a
   season of 12 periods. Each mix's mean is held within a factor of 1.5 of the demands seen.
5. The variance over the lead time includes the error in the mean, and allows for high periods coming together.
6. With 25 articles and 8 periods or more, the discounting, the widening, how far an article leans on the list and how
   common each kind of movement is are learnt by replaying the list's own last quarter. So is the demand of articles
   that never sold or seem to have ended; without such evidence they get 0. The list shifts an article's frequency or
   size by one standard error at most. In a shorter list each row stands alone.
"""

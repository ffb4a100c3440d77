\ What to bake in a day, for the most profit. Cakes sell for less as more are made.
Maximize
 profit: 1.2 loaves + 0.3 rolls + 9 cakes - [ 0.3 cakes^2 ] / 2
Subject To
 flour: 0.5 loaves + 0.06 rolls + 0.4 cakes <= 100
 oven:  2 loaves + 0.4 rolls + 6 cakes <= 600
Bounds
 loaves >= 50
 rolls <= 400
General
 cakes
End

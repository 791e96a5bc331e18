\ Open depots so that each of five towns has one nearby, and rent any capacity that is short of 9.
Minimize
 cost: 12 open_north + 11 open_east + 13 open_south + 12 open_west + 16 open_centre + 10 open_port
  + 1.5 rented
Subject To
 town_1: open_north + open_west + open_centre >= 1
 town_2: open_north + open_east + open_port >= 1
 town_3: open_east + open_south + open_centre >= 1
 town_4: open_south + open_west + open_port >= 1
 town_5: open_east + open_west + open_centre + open_south >= 1
 capacity: 4 open_north + 3 open_east + 4 open_south + 4 open_west + 6 open_centre + 2 open_port
  + rented >= 9
Binary
 open_north open_east open_south open_west open_centre open_port
End

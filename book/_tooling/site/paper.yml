# The paper's numbered items. A place is a page of book/ and MyST's slug of a heading; mentions
# lead to the first. Code is named from the package down.
figures:
  Figure 1:
    about: Devices share a model that was trained in the cloud
    places: [introduction#the-scenario]
    code: [figures.scenario]
  Figure 2:
    about: Who computes and sends what in the three phases
    places: [system-model#map-shuffle-reduce]
    code: [figures.map_reduce]
  Figure 3:
    about: The problem as parallel paths, each a processor and then a radio
    places: [formulation#problem-p1]
    code: [figures.series_channels]
  Figure 4:
    about: The mean largest load against the deadline
    places: [results/capacity#the-mean-largest-load]
    code: [experiments.capacity_and_outage, figures.capacity]
  Figure 5:
    about: The probability of outage against the deadline
    places: [results/capacity#outage]
    code: [experiments.capacity_and_outage, figures.outage]
  Figure 6:
    about: Energy against the number of devices
    places: [results/energy-devices#the-experiment]
    code: [experiments.energy_against_devices, figures.energy]
  Figure 6a:
    about: The total energy of each scheme, against the number of devices
    places: [results/energy-devices#the-experiment]
    code: [figures.total_energy]
  Figure 6b:
    about: The energy of each phase, against the number of devices
    places: [results/energy-devices#where-the-energy-goes]
    code: [figures.phase_energy]
  Figure 7:
    about: The fraction of devices that take part, against the load
    places: [results/participation#the-experiment]
    code: [experiments.participation, figures.participation]
  Figure 8:
    about: Energy against the deadline
    places: [results/energy-deadline#the-experiment]
    code: [experiments.energy_against_deadline, figures.energy]
  Figure 8a:
    about: The total energy of each scheme, against the deadline
    places: [results/energy-deadline#the-experiment]
    code: [figures.total_energy]
  Figure 8b:
    about: The energy of each phase, against the deadline
    places: [results/energy-deadline#the-experiment]
    code: [figures.phase_energy]
  Table I:
    about: The distributions of the random devices
    places: [system-model#random-fleets-table-i]
    code: [Fleet.random]
lemmas:
  Lemma 1:
    about: A task is feasible up to the sum of what each device can take
    places: [formulation#from-one-device-to-the-fleet]
    code: [capacity, symbolic.lemma_1]
  Lemma 2:
    about: (P2) is convex
    places: [solution/convexity#lemma-2-p2-is-convex]
    code: [symbolic.lemma_2]
  Lemma 3:
    about: The best speed and time of Map at given prices
    places: [solution/duality#map-how-fast-and-for-how-long, appendices/map]
    code: [symbolic.lemma_3]
  Lemma 4:
    about: The best power and time of Shuffle at given prices
    places: [solution/duality#shuffle-how-loud-and-for-how-long, appendices/shuffle]
    code: [symbolic.lemma_4]
  Lemma 5:
    about: The best Reduce time at given prices
    places: [solution/duality#reduce-one-time-for-all, appendices/reduce]
    code: [symbolic.lemma_5]
  Lemma 6:
    about: With an equal split, the weakest device sets the largest load
    places: [formulation#from-one-device-to-the-fleet]
    code: [capacity, symbolic.lemma_6]
problems:
  (P1):
    about: The least energy, over loads, times and powers
    places: [formulation#problem-p1]
    code: [solve, check]
  (P2):
    about: The same problem, made convex by using radiated energy for power
    places: [solution/convexity#the-substitution]
    code: [solvers.conic.ConicModel]
  (DF):
    about: 'The dual function: the least value of the Lagrangian'
    places: [solution/dual-function#the-papers-dual-function, solution/duality#prices-in-place-of-constraints]
  (D1):
    about: 'The dual problem: the prices that give the highest bound'
    places: [solution/dual-function#the-ellipsoid-method, solution/duality#prices-in-place-of-constraints]
equations:
  (1):
    about: The devices' loads add up to the whole
    places: [system-model#map-shuffle-reduce]
    code: [Plan.load]
  (2):
    about: The deadline, with a Reduce time for each device
    places: [system-model#the-deadline]
  (3):
    about: The energy of Map
    places: [system-model#the-cost-of-computing]
    code: [formulas.compute_energy]
  (4):
    about: Map keeps under the top frequency
    places: [system-model#the-cost-of-computing]
    code: [formulas.compute_time]
  (5):
    about: The energy of Reduce
    places: [system-model#the-cost-of-computing]
    code: [formulas.compute_energy]
  (6):
    about: Reduce keeps under the top frequency
    places: [system-model#the-cost-of-computing]
    code: [formulas.compute_time]
  (7):
    about: The slowest processor sets the shortest Reduce
    places: [system-model#the-deadline]
    code: [symbolic.symbols.shortest_reduce]
  (8):
    about: The deadline, with one Reduce time for all
    places: [system-model#the-deadline]
    code: [symbolic.symbols.constraints]
  (9):
    about: The energy of Shuffle
    places: [system-model#the-cost-of-sending]
    code: [formulas.shuffle_energy]
  (10):
    about: The radio sends all the results
    places: [system-model#the-cost-of-sending]
    code: [formulas.uplink_rate]
  (11):
    about: The limit on transmit power
    places: [system-model#the-cost-of-sending]
    code: [Fleet]
  (12):
    about: The Map and Shuffle times at the largest load
    places: [formulation#how-much-can-one-device-take]
    code: [symbolic.printed.full_map_time, symbolic.printed.full_shuffle_time]
  (13):
    about: The radio sends all the results, in terms of radiated energy
    places: [solution/convexity#the-substitution]
    code: [symbolic.symbols.carried]
  (14):
    about: The limit on power, in terms of radiated energy
    places: [solution/convexity#the-substitution]
    code: [symbolic.symbols.constraints]
  (15):
    about: The Map subproblem
    places: [solution/duality#2n--1-small-problems]
    code: [symbolic.printed.map_objective]
  (16):
    about: The Shuffle subproblem
    places: [solution/duality#2n--1-small-problems]
    code: [symbolic.printed.shuffle_objective]
  (17):
    about: The Reduce subproblem
    places: [solution/duality#2n--1-small-problems]
    code: [symbolic.printed.reduce_objective]
  (18):
    about: A load is a speed times a time
    places: [solution/duality#map-how-fast-and-for-how-long]
    code: [symbolic.symbols.M]
  (19):
    about: The best Map speed
    places: [solution/duality#map-how-fast-and-for-how-long]
    code: [symbolic.printed.speed]
  (20):
    about: The Map time follows the sign of the profit
    places: [solution/duality#map-how-fast-and-for-how-long]
    code: [symbolic.printed.map_time]
  (21):
    about: The multiplier of the top frequency
    places: [appendices/map#the-speed-case-by-case]
    code: [symbolic.printed.speed_multiplier]
  (22):
    about: A radiated energy is a power times a time
    places: [solution/duality#shuffle-how-loud-and-for-how-long]
    code: [symbolic.symbols.E]
  (23):
    about: The best transmit power
    places: [solution/duality#shuffle-how-loud-and-for-how-long]
    code: [symbolic.printed.power]
  (24):
    about: The Shuffle time follows the sign of the profit
    places: [solution/duality#shuffle-how-loud-and-for-how-long]
    code: [symbolic.printed.shuffle_time]
  (25):
    about: The multiplier of the top power
    places: [appendices/shuffle#the-power-case-by-case]
    code: [symbolic.printed.power_multiplier]
  (26):
    about: The best Reduce time
    places: [solution/duality#reduce-one-time-for-all, audit/errata#lemma-5-lacks-the-cap-at-the-deadline]
    code: [symbolic.printed.reduce_time]
  (27):
    about: 'Map: stationarity in the load'
    places: [appendices/map#the-kkt-conditions]
    code: [symbolic.lemma_3]
  (28):
    about: 'Map: stationarity in the time'
    places: [appendices/map#the-kkt-conditions]
    code: [symbolic.lemma_3]
  (29):
    about: 'Map: slackness at zero load'
    places: [appendices/map#the-kkt-conditions]
    code: [symbolic.lemma_3]
  (30):
    about: 'Map: slackness at the top frequency'
    places: [appendices/map#the-kkt-conditions]
    code: [symbolic.lemma_3]
  (31):
    about: 'Map: slackness at zero time'
    places: [appendices/map#the-kkt-conditions]
    code: [symbolic.lemma_3]
  (32):
    about: 'Map: slackness at the deadline'
    places: [appendices/map#the-kkt-conditions]
    code: [symbolic.lemma_3]
  (33):
    about: 'Shuffle: stationarity in the radiated energy'
    places: [appendices/shuffle#the-kkt-conditions]
    code: [symbolic.lemma_4]
  (34):
    about: 'Shuffle: stationarity in the time'
    places: [appendices/shuffle#the-kkt-conditions]
    code: [symbolic.lemma_4]
  (35):
    about: 'Shuffle: slackness at zero energy'
    places: [appendices/shuffle#the-kkt-conditions]
    code: [symbolic.lemma_4]
  (36):
    about: 'Shuffle: slackness at the top power'
    places: [appendices/shuffle#the-kkt-conditions]
    code: [symbolic.lemma_4]
  (37):
    about: 'Shuffle: slackness at zero time'
    places: [appendices/shuffle#the-kkt-conditions]
    code: [symbolic.lemma_4]
  (38):
    about: 'Shuffle: slackness at the deadline'
    places: [appendices/shuffle#the-kkt-conditions]
    code: [symbolic.lemma_4]
  (39):
    about: 'Reduce: stationarity in the time'
    places: [appendices/reduce#the-kkt-conditions]
    code: [symbolic.lemma_5]
  (40):
    about: 'Reduce: slackness at the shortest time'
    places: [appendices/reduce#the-kkt-conditions]
    code: [symbolic.lemma_5]
  (41):
    about: 'Reduce: slackness at the deadline'
    places: [appendices/reduce#the-kkt-conditions]
    code: [symbolic.lemma_5]
sections:
  Section I:
    about: The setting, and why devices should share a computation
    places: [introduction]
  Section I-A:
    about: 'The application: one model split over several devices'
    places: [introduction#the-scenario]
    code: [figures.scenario]
  Section I-B:
    about: Related work
    places: [introduction#related-work]
  Section I-C:
    about: The question and the three contributions
    places: [introduction#what-the-paper-contributes]
  Section I-D:
    about: The order of the sections
    places: [introduction#how-to-read-this-book]
  Section II:
    about: The system model
    places: [system-model]
    code: [Fleet, Task]
  Section II-A:
    about: Map, Shuffle and Reduce
    places: [system-model#map-shuffle-reduce]
    code: [Task, formulas.shuffle_ratio]
  Section II-B:
    about: The time and energy of computing
    places: [system-model#the-cost-of-computing]
    code: [formulas.compute_energy, formulas.compute_time]
  Section II-C:
    about: The time and energy of sending
    places: [system-model#the-cost-of-sending]
    code: [formulas.uplink_rate, formulas.shuffle_energy]
  Section III:
    about: The least-energy problem
    places: [formulation#problem-p1]
    code: [solve]
  Section III-A:
    about: When the problem has a solution
    places: [formulation#how-much-can-one-device-take]
    code: [capacity, max_load, min_deadline]
  Section IV:
    about: The convex form, and its Lagrangian
    places: [solution/convexity]
    code: [solvers.conic.ConicModel, symbolic.lagrangian]
  Section IV-A:
    about: The dual function, from 2N + 1 small problems
    places: [solution/duality#2n--1-small-problems]
    code: [symbolic.lemma_3, symbolic.lemma_4, symbolic.lemma_5]
  Section IV-B:
    about: The best prices, read as water-filling
    places: [solution/duality#the-vessels, solution/dual-function#the-ellipsoid-method]
    code: [views.vessels, figures.vessels]
  Section V:
    about: The five schemes, and the experiments that compare them
    places: [results/energy-devices#five-schemes-by-hand, introduction#the-five-schemes]
    code: [Scheme]
  Section V-A:
    about: The largest load, and outage
    places: [results/capacity]
    code: [experiments.capacity_and_outage]
  Section V-B:
    about: Energy against the number of devices
    places: [results/energy-devices]
    code: [experiments.energy_against_devices]
  Section V-C:
    about: Energy against the deadline
    places: [results/energy-deadline]
    code: [experiments.energy_against_deadline]
  Section V-D:
    about: How many devices take part
    places: [results/participation]
    code: [experiments.participation]
  Section VI:
    about: Limits of the model, and future work
    places: [discussion#limits-that-the-paper-names]
  Appendix A:
    about: The proof of Lemma 3
    places: [appendices/map]
    code: [symbolic.lemma_3]
  Appendix B:
    about: The proof of Lemma 4
    places: [appendices/shuffle]
    code: [symbolic.lemma_4]
  Appendix C:
    about: The proof of Lemma 5
    places: [appendices/reduce]
    code: [symbolic.lemma_5]

MACROS:
  "a":
    gds: []
    lef: []
    instances:
      "a_0":
        location: [5, 0]
        orientation: "N"
      "a_1":
        location: [5, 3.1]
        orientation: "N"
  "b":
    gds: []
    lef: []
    instances:
      "b_0":
        location: [0, 0]
        orientation: "N"
      "b_1":
        location: [2.1, 0]
        orientation: "N"
      "b_2":
        location: [0, 2.1]
        orientation: "N"
      "b_3":
        location: [2.1, 2.1]
        orientation: "N"
      "b_4":
        location: [0, 4.2]
        orientation: "N"
      "b_5":
        location: [2.1, 4.2]
        orientation: "N"

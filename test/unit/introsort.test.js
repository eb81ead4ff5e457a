import { expect } from "vitest";
import { introsort } from "../../src/base/introsort.js";
import { needs } from "../support/needs.js";
import { seeded } from "../support/random-graphs.js";
import { mustRun } from "../support/run.js";
import { scratch } from "../support/scratch.js";

const JUDGE = `#include <algorithm>
#include <iostream>
#include <vector>
int main() {
  for (size_t size; std::cin >> size; std::cout << "\\n") {
    std::vector<std::pair<int, int>> items(size);
    for (size_t i = 0; i < size; i++) { std::cin >> items[i].first; items[i].second = i; }
    std::sort(items.begin(), items.end(), [](auto a, auto b) { return a.first < b.first; });
    for (auto item : items) std::cout << item.second << " ";
  }
}`;

/** Decides the keys while the sort compares them, so that every pivot is poor and heapsort takes over. */
function worstCase(size) {
  const keys = new Array(size).fill(size);
  let [next, candidate] = [0, 0];
  introsort([...keys.keys()], (left, right) => {
    if (keys[left] === size && keys[right] === size) keys[left === candidate ? left : right] = next++;
    if (keys[left] === size) candidate = left;
    else if (keys[right] === size) candidate = right;
    return keys[left] < keys[right];
  });
  // The highest keys reach heapsort, and only ties show its order.
  return keys.map((key) => (key < size / 2 ? key : size + (key % 5)));
}

needs("g++-12")("ties come out as from the sort that gcov uses", () => {
  const below = seeded(1);
  const random = Array.from({ length: 60 }, (_, round) =>
    Array.from({ length: round * 7 }, () => below(1 + (round % 9))),
  );
  const inputs = [...random, worstCase(200), worstCase(1001)];
  const folder = scratch({ "judge.cpp": JUDGE });
  mustRun(["g++-12", "judge.cpp", "-o", "judge"], { cwd: folder });
  const theirs = mustRun([`${folder}/judge`], {
    input: inputs.map((keys) => `${keys.length} ${keys.join(" ")}`).join("\n"),
  });
  const ours = inputs.map((keys) => introsort([...keys.keys()], (left, right) => keys[left] < keys[right]).join(" "));
  expect(ours).toEqual(
    theirs
      .split("\n")
      .slice(0, -1)
      .map((row) => row.trim()),
  );
});

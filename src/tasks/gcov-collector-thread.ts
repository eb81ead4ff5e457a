// The entry point of a worker thread: one request in, one share out.

import { parentPort } from "node:worker_threads";
import { Arena } from "../base/arena.js";
import type { GcovPair } from "../host/gcov-pairs.js";
import { JobCounter } from "../host/workers.js";
import { GcovCollector } from "./gcov-collector.js";
import type { SourceSettings } from "./source-registry.js";

export interface CollectRequest {
  settings: SourceSettings;
  pairs: GcovPair[];
  counter: JobCounter["shared"];
}

parentPort?.once("message", ({ settings, pairs, counter }: CollectRequest) => {
  const collector = new GcovCollector(settings);
  collector.work(pairs, new JobCounter(counter));
  const arena = new Arena();
  const share = collector.finish(arena);
  const names = new Set(share.files.map(({ functions }) => functions.names.buffer as ArrayBuffer));
  parentPort?.postMessage(share, [...arena.buffers(), ...names]);
});

import fs from "node:fs";
import path from "node:path";
import { FormatError } from "../base/cursor.js";
import { FilePart } from "../binary/object-file.js";
import { type ContainedObject, objectsIn } from "../binary/objects.js";
import { nativePath } from "./files.js";

/** The objects in a binary. Each can be read until the next is asked for. Throws a FormatError, or the system's error. */
export function* objectsInFile(file: string): Generator<ContainedObject> {
  for (const contents of opened(file))
    yield* objectsIn(contents, (name) => opened(path.resolve(path.dirname(file), name)));
}

/** A file that is open only while a part is read, so it needs no closing. Throws the system's error. */
export function partOfFile(file: string): FilePart {
  const fill = (buffer: Buffer, offset: number): void => {
    const descriptor = fs.openSync(nativePath(file), "r");
    try {
      fillFrom(descriptor, buffer, offset);
    } finally {
      fs.closeSync(descriptor);
    }
  };
  return new FilePart(fill, fs.statSync(nativePath(file)).size);
}

export function partOfDescriptor(descriptor: number): FilePart {
  return new FilePart((buffer, offset) => fillFrom(descriptor, buffer, offset), fs.fstatSync(descriptor).size);
}

/** Yields once, and closes the file when the caller moves on. */
function* opened(file: string): Generator<FilePart> {
  const descriptor = fs.openSync(nativePath(file), "r");
  try {
    yield partOfDescriptor(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}

function fillFrom(descriptor: number, buffer: Buffer, offset: number): void {
  for (let filled = 0; filled < buffer.length; ) {
    const added = fs.readSync(descriptor, buffer, filled, buffer.length - filled, offset + filled);
    if (added === 0) throw new FormatError("truncated", "it shrank while it was read");
    filled += added;
  }
}

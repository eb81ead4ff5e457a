import { type Cursor, FormatError } from "../../base/cursor.js";
import { AT } from "./entries.js";
import { type Encoding, readExtent, readSized, readUnsized, sizeOfForm } from "./forms.js";
import type { Unit } from "./unit.js";

const LNCT_PATH = 1;
const LNCT_DIRECTORY_INDEX = 2;

interface NamedFile {
  name: string;
  folder: number;
}

/** What stands before a line program: how to run it, and its files. */
export class LineHeader {
  readonly programStart: number;
  readonly end: number;
  readonly instructionBytes: number;
  readonly lineBase: number;
  readonly lineRange: number;
  /** How many operands each standard opcode takes. Its length is the first special opcode. */
  readonly operandCounts: number[];
  private readonly folders: string[];
  private readonly files: NamedFile[];
  private readonly workingFolder: string;

  constructor(
    private readonly cursor: Cursor,
    private readonly unit: Unit,
  ) {
    const { end, offsetBytes } = readExtent(cursor);
    const version = cursor.u16();
    if (version < 2 || version > 5)
      throw new FormatError("version", `it has a line table of version ${version}, and this Arcwise reads 2 to 5`);
    if (version === 5) cursor.take(2);
    this.end = end;
    this.programStart = cursor.counted(readSized(cursor, offsetBytes)) + cursor.position;
    this.instructionBytes = cursor.u8();
    cursor.take(version >= 4 ? 2 : 1);
    this.lineBase = (cursor.u8() << 24) >> 24;
    this.lineRange = cursor.u8();
    if (this.lineRange === 0) throw cursor.damaged("a line table has a line range of 0");
    this.operandCounts = Array.from({ length: cursor.u8() }, (_, opcode) => (opcode === 0 ? 0 : cursor.u8()));
    this.workingFolder = unit.text(unit.root, AT.compDir) ?? "";
    if (version === 5) {
      const encoding = { version, offsetBytes, addressBytes: unit.addressBytes };
      this.folders = this.readDescribed(encoding).map(({ name }) => name);
      this.files = this.readDescribed(encoding);
      return;
    }
    this.folders = [""];
    this.files = [{ name: "", folder: 0 }];
    for (let name = cursor.text(); name !== ""; name = cursor.text()) this.folders.push(name);
    for (let name = cursor.text(); name !== ""; name = cursor.text()) this.defineFile(name);
  }

  /** Reads what follows a file's name before version 5. */
  defineFile(name: string): void {
    const [folder] = [this.cursor.uleb(), this.cursor.uleb(), this.cursor.uleb()];
    this.files.push({ name, folder });
  }

  /** Empty if there is no such file. */
  pathOf(file: number): string {
    const { name = "", folder = 0 } = this.files[file] ?? {};
    if (name === "") return "";
    const inFolder = joined(this.folders[folder] ?? "", name);
    return folder === 0 && this.folders[0] !== "" ? inFolder : joined(this.workingFolder, inFolder);
  }

  // format_count (content_type form)* count (value*)*
  private readDescribed(encoding: Encoding): NamedFile[] {
    const { cursor, unit } = this;
    const fields = Array.from({ length: cursor.u8() }, () => ({ content: cursor.uleb(), form: cursor.uleb() }));
    return Array.from({ length: cursor.counted(cursor.uleb()) }, () => {
      const file = { name: "", folder: 0 };
      for (const { content, form } of fields) {
        const size = sizeOfForm(form, encoding);
        const value = size < 0 ? readUnsized(cursor, form) : readSized(cursor, size);
        if (content === LNCT_PATH) file.name = unit.textOf(form, value, cursor) ?? "";
        else if (content === LNCT_DIRECTORY_INDEX) file.folder = value;
      }
      return file;
    });
  }
}

function joined(folder: string, name: string): string {
  if (folder === "" || /^([A-Za-z]:)?[\\/]/.test(name)) return name;
  return folder.endsWith("/") ? folder + name : `${folder}/${name}`;
}

// Guards the browser's storage, which all tabs share.
//
// The rule: a document may replace the version that it last read or wrote. Any other version is
// copied before it is replaced, unless it is the book's own. Only Python writes as it pleases.
// lite.py turns off Jupyter's own check, whose dialog lets a keystroke choose "Overwrite".
import * as bar from "./bar.js";
import { fingerprint, isEdited } from "./fingerprints.js";
import { SITE } from "./site.js";

const opened = new Map(); // From a document's path to the version that this tab last read or wrote.

const isFromPython = (path) => path.startsWith("/");
const isNotebook = (file) => Array.isArray(file.content?.cells);
const versionOf = (file) => (isNotebook(file) ? fingerprint(file.content) : file.content);

/** Let one tab write at a time. Plain http has no locks. */
function inTurn(action) {
  return navigator.locks ? navigator.locks.request(SITE, action) : action();
}

/** Return the stored file, or null if there is none. */
export async function find(contents, path, options) {
  try {
    return await contents.get(path, options);
  } catch (error) {
    if (error.response?.status === 404) return null;
    throw error;
  }
}

export async function unusedName(contents, path) {
  for (let number = 1; ; number++) {
    const name = path.replace(/(\.[^./]*)?$/, `-edited-${number}$1`);
    if (!(await find(contents, name))) return name;
  }
}

/** Write a file in place of the stored one, which is copied even if this tab has it open. */
export function replace(contents, path, file) {
  return contents.save(path, { ...file, isReplacement: true });
}

/** JupyterLite reads a path as part of an address, so it would not find "load50%.csv". */
function takeNamesLiterally(drive) {
  const methods = ["get", "save", "delete", "rename", "getDownloadUrl"];
  for (const method of [...methods, "createCheckpoint", "restoreCheckpoint", "deleteCheckpoint"]) {
    const usual = drive[method].bind(drive);
    drive[method] = (path, ...rest) => usual(path.replaceAll("%", "%25"), ...rest);
  }
  drive.fileChanged.connect((_, change) => {
    // An open document follows its file only if it is told the old name as it knows it.
    const path = change.oldValue?.path;
    if (change.type !== "rename" || change.literal || !path.includes("%")) return;
    const oldValue = { path: decodeURIComponent(path) };
    drive.fileChanged.emit({ ...change, oldValue, literal: true });
  });
}

export function guardStorage(contents) {
  takeNamesLiterally(contents.defaultDrive);
  const [get, save, rename, restore] = ["get", "save", "rename", "restoreCheckpoint"].map(
    (method) => contents[method].bind(contents),
  );

  function remember(path, file) {
    opened.set(path, { time: file.last_modified, version: versionOf(file) });
    return file;
  }

  /** Copy what is stored under a path, unless it is the book's own or the version to come. */
  async function keepCopy(path, toCome, cause = "") {
    const stored = await find(contents, path, { content: true });
    if (!stored || versionOf(stored) === toCome) return;
    if (stored.type === "directory") throw new Error(`${path} is a folder`);
    if (isNotebook(stored) && !isEdited(stored.content, path)) return;
    const name = await unusedName(contents, path);
    await save(name, { type: stored.type, format: stored.format, content: stored.content });
    bar.tell("copy", `${cause}The earlier ${path} is under Files, as ${name}.`);
  }

  /** Return the stored file if it is no longer the version that this tab knows. */
  async function changedElsewhere(path) {
    const { time, version } = opened.get(path);
    if ((await find(contents, path))?.last_modified === time) return null;
    const stored = await find(contents, path, { content: true });
    return stored && versionOf(stored) !== version ? stored : null;
  }

  async function saveDocument(path, file) {
    const theirs = await changedElsewhere(path);
    if (theirs && versionOf(file) === opened.get(path).version) {
      bar.tell("behind", "Another tab has stored a newer version. Reload this page to see it.");
      return theirs; // Nothing was typed here, so theirs stays in its place.
    }
    bar.withdraw("behind");
    const cause = "Another tab had stored a different version, and both are kept. ";
    if (theirs) await keepCopy(path, versionOf(file), cause);
    return remember(path, await save(path, file));
  }

  contents.get = async (path, options) => {
    const file = await get(path, options);
    if (!(options?.content && options.hash)) return file; // Only a document asks for both.
    bar.withdraw("behind");
    return remember(path, file);
  };

  contents.save = (path, { isReplacement, ...file }) => {
    const continuesAnUpload = (file.chunk ?? 1) !== 1;
    if (isFromPython(path) || continuesAnUpload) return save(path, file);
    return inTurn(async () => {
      if (opened.has(path) && !isReplacement) return saveDocument(path, file);
      await keepCopy(path, versionOf(file));
      return save(path, file);
    });
  };

  contents.rename = (path, name) => {
    if (isFromPython(name)) return rename(path, name);
    if (path.endsWith(".ipynb") && !name.endsWith(".ipynb")) name += ".ipynb"; // Or it won't open.
    return inTurn(async () => {
      if (name === path) return get(path);
      await keepCopy(name);
      if (opened.has(path)) opened.set(name, opened.get(path));
      opened.delete(path);
      return rename(path, name);
    });
  };

  contents.restoreCheckpoint = (path, id) =>
    inTurn(async () => {
      await keepCopy(path);
      return restore(path, id);
    });
}

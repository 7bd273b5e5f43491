// The files that go with a new job.
import { post, send } from './api.js';
import { list, setText } from './dom.js';
import { shownFiles, zipOf } from './zip.js';

// By name. They keep their hashes until their job is accepted, so that mending its text does not upload them again.
const chosen = new Map();

/** For when a job has been accepted. The next starts with no files, so that its patterns find only its own. */
export function forgetFiles() {
  chosen.clear();
}

/** Wires up the list of files. Returns a function that uploads them, and gives each one's hash by its name. */
export function chosenFiles(parts) {
  const showRows = list(parts.files, 'file-row', fillRow, entry => entry.name);
  const show = () => showRows([...chosen.values()]);

  function fillRow(row, entry) {
    const name = entry.name;
    setText(row.name, name);
    setText(row.state, entry.sha256 ? 'uploaded' : '');
    row.bar.hidden = entry.shareSent == null;
    row.bar.value = entry.shareSent ?? 0;
    row.remove.ariaLabel = `Remove ${name}`;
    row.remove.onclick = () => {
      chosen.delete(name);
      entry.upload?.abort();
      parts.picker.focus();
      show();
    };
  }

  parts.picker.onchange = () => {
    for (const file of parts.picker.files) chosen.set(file.name, { name: file.name, file });
    parts.picker.value = '';
    show();
  };
  parts.folderPicker.onchange = () => {
    const folder = [...parts.folderPicker.files];
    parts.folderPicker.value = '';
    if (folder.length === 0) return;
    const name = `${folder[0].webkitRelativePath.split('/')[0]}.zip`;
    chosen.set(name, { name, folder });
    show();
  };
  show();

  return async () => {
    for (const entry of chosen.values()) await upload(entry, show);
    return Object.fromEntries([...chosen].map(([name, entry]) => [name, entry.sha256]));
  };
}

async function upload(entry, onChange) {
  const onProgress = share => {
    entry.shareSent = share;
    onChange();
  };
  entry.upload = new AbortController();
  try {
    await requireUnchanged(entry);
    if (entry.sha256 && await isStored(entry.sha256)) return;
    entry.sha256 = null;
    entry.file ??= await zipOf(entry.name, entry.folder, onProgress, entry.upload.signal);
    const stored = await post('files', entry.file, { onProgress, signal: entry.upload.signal });
    entry.sha256 = stored.sha256;
  } catch (error) {
    entry.sha256 = null;
    const cause = entry.upload.signal.aborted ? 'You removed it.' : error.message;
    throw new Error(`${entry.name} was not uploaded. ${cause}`);
  } finally {
    onProgress(null);
  }
}

/** A page cannot read the new content of a file that has changed since it was chosen: the browser refuses to read. */
async function requireUnchanged(entry) {
  for (const file of entry.folder ? shownFiles(entry.folder) : [entry.file]) {
    try {
      await file.slice(0, 1).arrayBuffer();
    } catch {
      throw new Error(`${file.webkitRelativePath || 'It'} has changed or moved since you chose it. Choose it again.`);
    }
  }
}

/** A gc may have freed an earlier upload. */
function isStored(sha256) {
  return send('HEAD', `files/${sha256}`).then(() => true, () => false);
}

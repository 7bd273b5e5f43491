// The form that sends a new job.
import { post } from './api.js';
import { announce, setText } from './dom.js';
import { chosenFiles, forgetFiles } from './uploads.js';

const EXAMPLE = `name: first-try
model: builtin:fashion
seeds: 0-255
sampler:
  solver: [rmd-multistep, euler]  # two runs
  nfe: 16
metrics:
  - extractor: builtin:fashion
    reference: builtin:fashion
chunkSize: 64
`;
const DRAFT_KEY = 'ddram-draft';
const LARGEST_JOB_FILE = 4 << 20;

// Of the job file that the text was opened from, until that job is accepted. A job with no name is named for it.
let fileName;

export function showSubmit(parts, signal) {
  const uploadFiles = chosenFiles(parts);
  parts.text.value = sessionStorage.getItem(DRAFT_KEY) ?? EXAMPLE;
  parts.text.oninput = () => saveDraft(parts);
  parts.text.onbeforeinput = () => {
    // Text that replaces the whole of the file's is another job.
    if (parts.text.selectionEnd - parts.text.selectionStart === parts.text.value.length) fileName = undefined;
  };
  parts.jobFile.onchange = () => openJobFile(parts);
  parts.form.onsubmit = async event => {
    event.preventDefault();
    if (parts.send.ariaDisabled) return;

    // Unlike disabled, aria-disabled keeps the focus on the button.
    parts.send.ariaDisabled = 'true';
    setText(parts.send, 'Sending…');
    announce('Sending the job.');
    showMistake(parts, '');
    try {
      const files = await uploadFiles();
      const job = await post('jobs', { text: parts.text.value, fileName, files });
      fileName = undefined;
      forgetFiles();
      if (!signal.aborted) location.hash = `#/jobs/${job.id}`;
    } catch (error) {
      showMistake(parts, error.message);
    } finally {
      parts.send.ariaDisabled = null;
      setText(parts.send, 'Submit');
    }
  };
}

function saveDraft(parts) {
  sessionStorage.setItem(DRAFT_KEY, parts.text.value);
}

async function openJobFile(parts) {
  const [file] = parts.jobFile.files;
  if (!file) return;
  parts.jobFile.value = '';
  if (file.size > LARGEST_JOB_FILE) {
    const advice = 'Add a model or a reference to the files that the job names.';
    showMistake(parts, `${file.name} is too large to be a job file. ${advice}`);
    return;
  }

  const content = await file.arrayBuffer();
  parts.text.value = decode(new Uint8Array(content));
  fileName = file.name;
  showMistake(parts, '');
  saveDraft(parts);
}

/** Windows' PowerShell and Notepad may save as UTF-16, which then starts with a byte order mark. */
function decode(bytes) {
  let encoding = 'utf-8';
  if (bytes[0] === 0xFF && bytes[1] === 0xFE) encoding = 'utf-16le';
  if (bytes[0] === 0xFE && bytes[1] === 0xFF) encoding = 'utf-16be';
  return new TextDecoder(encoding).decode(bytes);
}

/** Also selects the line that the message names. */
function showMistake(parts, message) {
  setText(parts.mistake, message);
  const line = message.match(/^line (\d+)/)?.[1];
  parts.text.ariaInvalid = line ? 'true' : null;
  if (line) selectLine(parts.text, Number(line));
}

function selectLine(box, line) {
  const lines = box.value.split('\n');
  const start = lines.slice(0, line - 1).reduce((sum, text) => sum + text.length + 1, 0);
  const length = lines[line - 1]?.length ?? 0;
  box.focus();
  box.setSelectionRange(start, start + length);
}

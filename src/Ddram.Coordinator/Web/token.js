// The coordinator's token, which is kept until the tab closes.
import { setText } from './dom.js';

const KEY = 'ddram-token';
const dialog = document.getElementById('token-dialog');
const field = document.getElementById('token');
const mistake = document.getElementById('token-mistake');

// While the dialog is open, a promise of its answer.
let question = null;

export const token = () => sessionStorage.getItem(KEY);

/** Resolves once there is another token to try. Requests that are refused together share one question. */
export function replaceToken(refused) {
  if (refused !== token()) return Promise.resolve();
  question ??= ask(refused === null ? '' : 'The coordinator refused that token.');
  return question;
}

function ask(complaint) {
  return new Promise(resolve => {
    setText(mistake, complaint);
    dialog.onsubmit = event => {
      event.preventDefault();
      // A header can carry only ASCII. With the rest replaced, such a token is refused like any wrong one.
      sessionStorage.setItem(KEY, field.value.trim().replace(/[^ -~]/g, '?'));
      field.value = '';
      question = null;
      dialog.close();
      resolve();
    };
    dialog.showModal();
  });
}

// Nothing works without the token, so Escape does not put the question away.
dialog.addEventListener('close', () => {
  if (question && !dialog.open) dialog.showModal();
});

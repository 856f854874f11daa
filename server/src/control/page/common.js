// Calls to the server, and the pieces that the page is built from.
// Names come from users' disks, so text only ever enters the page as text nodes.

export class Refused extends Error {
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

export async function request(method, message = {}) {
  const response = await fetch(`/api/${method}`, {
    method: 'POST',
    headers: { authorization: `Bearer ${sessionStorage.token ?? ''}` },
    body: JSON.stringify(message),
  });
  if (!response.ok) throw new Refused(response.status, await response.text());
  return response;
}

export const call = async (method, message) => (await request(method, message)).json();

export const $ = selector => document.querySelector(selector);

/** Spells out control codes and direction overrides, as the command line does. */
export const printable = text => text.replace(/(?![\t\n])[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu,
  hidden => `\\u{${hidden.codePointAt(0).toString(16)}}`);

/** `h('p.quiet', {title}, 'text', child)`. Children that are false or empty are dropped. */
export function h(selector, ...children) {
  const [name, ...classes] = selector.split('.');
  const element = document.createElement(name);
  element.classList.add(...classes.filter(Boolean));
  for (const child of children.flat().filter(Boolean)) {
    if (child.constructor === Object) Object.assign(element, child);
    else element.append(typeof child === 'string' ? printable(child) : child);
  }
  if (element.title) element.title = printable(element.title);
  return element;
}

const drawn = new WeakMap();

/** Redraws only after a change, so that focus and selections stay. */
export function draw(element, data, make) {
  const json = JSON.stringify(data);
  if (drawn.get(element) === json) return;
  drawn.set(element, json);
  element.replaceChildren(...make(data).filter(Boolean));
}

export function size(bytes) {
  const unit = bytes < 1024 ? 0 : bytes < 1024 ** 2 ? 1 : 2;
  const amount = bytes / 1024 ** unit;
  return `${amount.toFixed(unit && amount < 100 ? 1 : 0)} ${['B', 'KB', 'MB'][unit]}`;
}

export function time(millis) {
  const date = new Date(millis);
  const isToday = date.toDateString() === new Date().toDateString();
  return isToday ? date.toLocaleTimeString([], { hourCycle: 'h23' }) : date.toLocaleDateString();
}

export function save(blob, download) {
  const link = h('a', { href: URL.createObjectURL(blob), download });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

let noticeTimer;

/** It goes after a while, at a click on it, and with the next action. No text clears it. */
export function notify(text, isBad) {
  const textContent = printable(text || '');
  Object.assign($('#notice'), { textContent, className: isBad ? 'bad' : '', hidden: !text, onclick: () => notify() });
  clearTimeout(noticeTimer);
  noticeTimer = text && setTimeout(notify, isBad ? 15000 : 4000);
}

/** Runs what the user asked for, and shows the text that it returns or why it failed. */
export async function act(job) {
  notify();
  await job().then(text => text && notify(text), error => notify(error.message, true));
  dispatchEvent(new Event('acted'));
}

export const button = (label, job) => h('button', { onclick: () => act(job) }, label);

/** The form's values and the `verb` that was pressed, or null if it was cancelled. */
export function ask(title, verbs, ...fields) {
  const dialog = $('dialog');
  const cancel = h('button', { type: 'button', onclick: () => dialog.close('') }, verbs.length ? 'Cancel' : 'Close');
  const buttons = verbs.map((verb, index) => h(`button.${index ? '' : 'primary'}`, { value: verb }, verb));
  const form = h('form.panel', { method: 'dialog' }, h('h2', title), ...fields, h('div.actions', buttons, cancel));
  dialog.replaceChildren(form);
  dialog.returnValue = '';
  dialog.showModal();
  return new Promise(resolve => {
    dialog.onclose = () => {
      const verb = dialog.returnValue;
      resolve(verb ? { ...Object.fromEntries(new FormData(form)), verb } : null);
    };
  });
}

// Keeps the page up to date: counters and events each second, and the rest when it may have changed.

import { actOnAll, insertDisk, matching } from './actions.js';
import { $, Refused, act, button, call, draw, h, notify, request, save, size, time } from './common.js';
import { Card } from './machine.js';

const MOST_CARDS = 200;
/** With more machines than this, each starts as a row. */
const FEW = 4;
const MOST_ROWS = 100;
const REFRESH_EVERY = 5000;
const PATIENCE = 5000;
const KINDS = {
  files: ['written', 'moved', 'deleted', 'from-pc', 'conflict', 'restored'],
  problems: ['conflict', 'trouble', 'refused'],
};

const cards = new Map();
let machines = [];
let events = [];
let refreshed = -Infinity;
let cost = 0;
let isStale = true;

const chosen = () => machines.filter(machine => machine.name.toLowerCase().includes($('#filter').value.toLowerCase()));

function showMachines() {
  const all = chosen();
  const names = all.slice(0, MOST_CARDS).map(machine => machine.name);
  draw($('#machines'), names, () => names.map(name => cards.get(name).element));
  $('#more').textContent = all.length > names.length ? `${all.length - names.length} more: find them by name.` : '';
  $('#filter').hidden = machines.length <= 8 && !$('#filter').value;
  $('#all').hidden = all.length < 2;
  $('#all').textContent = all.length < machines.length ? `These ${all.length}` : 'All machines';
}

function showDisks() {
  const found = matching([...new Set(machines.flatMap(machine => machine.disks))], $('#words').value);
  const users = disk => machines.filter(machine => machine.drives.some(drive => drive.disk === disk)).map(it => it.name);
  draw($('#disks'), found.slice(0, MOST_ROWS).map(disk => [disk, users(disk)]), disks => disks.map(([disk, names]) => h('li',
    h('div.what', disk, names.length && h('p.quiet', `In ${names.length > 3 ? `${names.length} machines` : names.join(', ')}`)),
    button('Insert', () => insertDisk(disk, machines.filter(machine => machine.disks.includes(disk)))))));
  $('#more-disks').textContent = found.length > MOST_ROWS ? `${found.length - MOST_ROWS} more: find them by name.` : '';
}

function showEvents() {
  const kinds = KINDS[$('#show').value];
  const latest = events.filter(event => !kinds || kinds.includes(event.kind)).slice(-MOST_ROWS).reverse();
  draw($('#events'), latest, () => latest.map(({ unix_millis, kind, machine, subject, detail }) => h('li',
    h('time', time(unix_millis)),
    h('div.what', h('b', machine), ' ', subject, detail && detail !== kind && h('p.quiet', detail)),
    h(KINDS.problems.includes(kind) ? 'span.tag.bad' : 'span.tag', kind.replace('-', ' ')))));
}

async function refresh() {
  const start = performance.now();
  const [status, trash] = await Promise.all([call('GetStatus'), call('ListTrash')]);
  // This can mean walking large folders, and an open page must not keep the server at that.
  [refreshed, cost] = [start, performance.now() - start];
  machines = status.machines.sort((a, b) => a.name.localeCompare(b.name, [], { numeric: true }));
  const names = new Set(machines.map(machine => machine.name));
  for (const name of cards.keys()) if (!names.has(name)) cards.delete(name);
  for (const machine of machines) {
    if (!cards.has(machine.name)) cards.set(machine.name, new Card(machine.name, machines.length <= FEW));
    cards.get(machine.name).show(machine);
  }
  showMachines();
  showDisks();
  draw($('#names'), [...names], all => all.map(value => h('option', { value })));
  $('#backlog').hidden = !status.waiting.length;
  draw($('#waiting'), status.waiting.slice(0, MOST_ROWS), saves => saves.map(save => h('li',
    h('div.what', h('b', save.machine), ' ', [save.folder, save.path].filter(Boolean).join('/'), h('p.quiet', save.reason)),
    save.is_open ? h('span.tag', 'open') : h('span.tag.bad', 'waiting'))));
  draw($('#left-out'), status.left_out, files => files.map(({ disk, path, reason }) =>
    h('li', h('div.what', `${disk}/${path}`, h('p.quiet', reason)))));
  draw($('#trash'), trash.items.slice(0, MOST_ROWS), items => items.map(item => h('li',
    h('time', time(item.unix_millis)),
    h('div.what', { title: item.folder }, item.path,
      h('p.quiet', size(item.bytes), item.cause && `, ${item.cause} by ${item.machine}`)),
    button('Restore', async () => `Restored ${(await call('RestoreTrash', { id: item.id })).path}`))));
}

async function update() {
  const news = await call('Watch', { after: events.at(-1)?.number ?? 0 });
  const now = performance.now();
  // A restarted server numbers its events from 1 again.
  const first = news.events[0]?.number ?? Infinity;
  events = [...events.filter(event => event.number < first), ...news.events].slice(-1000);
  isStale ||= news.events.length > 0 || now - refreshed > REFRESH_EVERY;
  if (isStale && now - refreshed > cost * 10) {
    await refresh();
    isStale = false;
  }
  const counters = new Map(Object.entries(news.counters));
  for (const [name, card] of cards) card.count(counters.get(name), now);
  showEvents();
  const rate = [...cards.values()].reduce((sum, { rate }) => sum + rate.to + rate.from, 0);
  $('#summary').textContent = `${counters.size} of ${cards.size} online · ${size(rate)}/s`;
}

function admit(isIn) {
  if (isIn && $('main').hidden) notify();
  if (!isIn) $('#all').hidden = $('#filter').hidden = true;
  $('#login').hidden = isIn;
  $('main').hidden = $('#reload').hidden = !isIn;
}

async function poll() {
  // A frozen server or a lost network gives no error: the call only waits.
  const late = setTimeout(() => $('#offline').hidden = false, PATIENCE);
  try {
    // The link has the token after a #, which browsers do not send. It must not stay in view.
    const token = new URLSearchParams(location.hash.slice(1)).get('token');
    if (token) {
      sessionStorage.token = token;
      history.replaceState(null, '', '/');
    }
    if (sessionStorage.token) await update();
    admit(Boolean(sessionStorage.token));
    $('#offline').hidden = true;
  } catch (error) {
    [events, refreshed] = [[], -Infinity];
    const isStranger = error instanceof Refused && error.status === 401;
    $('#offline').hidden = isStranger;
    if (isStranger) {
      delete sessionStorage.token;
      admit(false);
      notify('That is not the token of this server.', true);
    }
  }
  clearTimeout(late);
  setTimeout(poll, 1000);
}

async function downloadRom(form) {
  const fields = Object.fromEntries(new FormData(form));
  const response = await request('MakeRom', { ...fields, baud: Number(fields.baud) });
  const rom = await response.blob();
  const name = `${fields.machine || 'fardrive'}.rom`;
  save(rom, name);
  // A page cannot set the access rights of what it downloads.
  const hasKey = response.headers.get('fardrive-has-key') === 'true';
  const advice = hasKey ? ". It holds the machine's key, so keep it where other users cannot read it." : '';
  return `${name}: ${size(rom.size)}${advice}`;
}

$('#login').onsubmit = event => {
  event.preventDefault();
  sessionStorage.token = event.target.token.value.trim();
};
$('#rom').onsubmit = event => {
  event.preventDefault();
  act(() => downloadRom(event.target));
};
$('#reload').onclick = () => act(() => call('Reload').then(() => 'The config is reloaded.'));
$('#all').onclick = () => act(() => actOnAll(chosen()));
$('#filter').oninput = showMachines;
$('#words').oninput = showDisks;
$('#show').onchange = showEvents;
// The next poll says so if the server has gone.
addEventListener('acted', () => sessionStorage.token && refresh().catch(() => {}));
poll();

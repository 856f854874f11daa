// What the buttons do, to one machine or to many.

import { ask, button, call, draw, h, request, save, time } from './common.js';

const MOST_CHOICES = 100;
/** Browsers allow a site six open requests, and the page's own updates need some. */
const AT_ONCE = 4;

const option = (value, text = value) => h('option', { value }, text);
const field = (label, name, more) => h('label', label, h('input', { name, ...more }));
// Windows puts quotes round a path that it copies.
const unquote = path => path.trim().replace(/^"(.*)"$/, '$1');
const plain = text => text.normalize('NFD').replace(/\p{M}/gu, '').toLowerCase();

export const driveName = drive => drive.letter ? `${drive.letter}:` : `${drive.number}`;

/** The names that hold all the words, whatever their case and accents. */
export function matching(names, words) {
  const wanted = plain(words).split(/\s+/);
  return names.filter(name => wanted.every(word => plain(name).includes(word)));
}

const whom = machines => machines.length > 1 ? `${machines.length} machines` : machines[0].name;

/** One that fails does not stop the others. */
async function forEach(machines, job) {
  const [waiting, failures] = [[...machines], []];
  const work = async () => {
    for (let machine; (machine = waiting.shift());) {
      const name = machines.length > 1 ? `${machine.name}: ` : '';
      await job(machine).catch(error => failures.push(name + error.message));
    }
  };
  await Promise.all(Array.from({ length: AT_ONCE }, work));
  const more = failures.length > 3 ? `\nAnd ${failures.length - 3} more.` : '';
  if (failures.length) throw new Error(failures.slice(0, 3).join('\n') + more);
  return machines.length > 1 && `Done on ${machines.length} machines.`;
}

function diskChooser(names) {
  const list = h('div.choices', { ariaLabel: 'Its disks' });
  const show = words => draw(list, matching(names, words).slice(0, MOST_CHOICES),
    found => found.map(name => h('button', { value: `disk:${name}` }, name)));
  show('');
  const search = h('input', {
    type: 'search',
    name: 'words',
    oninput: () => show(search.value),
    // Enter would press the first disk's button, which the user may not have meant.
    onkeydown: event => event.key !== 'Enter' || list.children.length === 1,
  });
  return [h('label', 'Find one of its disks', search), list];
}

/** Each action on the drive with that number, by its button's text. Those that do not apply are false. */
export function driveActions(machines, number) {
  const drives = machines.map(machine => machine.drives[number - 1]);
  const where = `drive ${driveName(drives[0])} of ${whom(machines)}`;
  const change = (method, fields) => forEach(machines, ({ name }) => call(method, { machine: name, drive: number, ...fields }));
  const has = test => drives.some(test);
  const [hasDisk, isPrivate, isOne] = [has(it => it.disk), has(it => it.overlay), machines.length === 1];

  const insert = async () => {
    const modes = ['shared', 'read-only', 'private', 'until-reboot', 'scratch'].map(mode => option(mode));
    const path = field('Or the full path of a folder or image on the server', 'path');
    path.onkeydown = event => event.key !== 'Enter';
    const answer = await ask(`Insert a disk in ${where}`, ['Insert'], diskChooser(machines[0].disks), path,
      h('label', 'The mode for that path', h('select', { name: 'mode' }, option('', 'As the drive started'), modes)));
    if (!answer) return;
    const found = answer.verb.startsWith('disk:') ? [answer.verb.slice(5)] : matching(machines[0].disks, answer.words);
    if (answer.verb === 'Insert' && unquote(answer.path)) return change('Insert', { path: unquote(answer.path), mode: answer.mode });
    if (found.length !== 1) throw new Error('No disk was chosen. Press its name, or give a path.');
    return change('Insert', { disk: found[0] });
  };
  const snapshot = async () => {
    const answer = await ask(`Snapshot ${where}`, ['Take snapshot'], field('Name', 'name', { required: true, maxLength: 64 }));
    return answer && change('TakeSnapshot', { name: answer.name });
  };
  const rollBack = async () => {
    const all = new Map(drives.flatMap(it => it.overlay?.snapshots ?? []).map(it => [it.name, it.unix_millis]));
    const snapshots = [...all].reverse().map(([name, millis]) => option(name, `${name} (${time(millis)})`));
    const answer = await ask(`Roll back ${where}`, snapshots.length ? ['Roll back', 'Delete snapshot'] : ['Roll back'],
      h('label', 'To', h('select', { name: 'name' }, snapshots, option('', 'The base disk'))),
      h('p', 'Rolling back loses what the machine wrote since its last snapshot.'));
    return answer && change(answer.verb === 'Roll back' ? 'Rollback' : 'DeleteSnapshot', { name: answer.name });
  };
  const commit = async () => {
    const answer = await ask(`Commit ${where}`, ['Commit', 'Commit by force'],
      h('p', "This writes the machine's changes to the folder or image itself, and deletes its snapshots."),
      h('p', "Force is for an image that other machines have changed too. Their changes then no longer fit it."));
    return answer && change('Commit', { force: answer.verb !== 'Commit' });
  };
  const exportImage = async () => {
    const answer = await ask(`Export ${where}`, ['Export'], field('The full path of a new image on the server', 'path', { required: true }));
    return answer && change('Export', { path: unquote(answer.path) }).then(() => `Exported to ${unquote(answer.path)}`);
  };
  const download = async () => {
    const answer = await ask(`Get a file from ${where}`, ['Download'], field('Its path, such as DIR\\FILE.TXT', 'path', { required: true }));
    if (!answer) return;
    const response = await request('FetchFile', { machine: machines[0].name, drive: number, path: answer.path });
    save(await response.blob(), answer.path.split(/[\\/]/).at(-1));
  };
  return {
    'Insert': insert,
    'Next disk': has(it => it.set.length) && (() => change('NextDisk')),
    'Eject': hasDisk && (() => change('Eject')),
    'Put the usual disk back': () => change('Revert'),
    'Write-protect': has(it => it.disk && !it.write_protected) && (() => change('Protect', { on: true })),
    'Allow writing': has(it => it.write_protected && it.mode !== 'read-only') && (() => change('Protect', { on: false })),
    'Snapshot': isPrivate && snapshot,
    'Roll back': isPrivate && rollBack,
    "Take the PC's changes": isPrivate && (() => change('Refresh')),
    'Commit': isPrivate && commit,
    'Export': isOne && hasDisk && exportImage,
    'Get a file': isOne && hasDisk && download,
  };
}

/** As `driveActions`, for the machines themselves. */
export function machineActions(machines) {
  const agents = machines.filter(machine => machine.agent !== 'none');
  const showTexts = async (title, method, fields) => {
    const texts = new Map();
    const done = forEach(agents, async ({ name }) => texts.set(name, await call(method, { machine: name, ...fields })));
    await done.catch(() => {});
    const shown = agents.filter(({ name }) => texts.has(name)).map(({ name }) => {
      const { text, exit_code } = texts.get(name);
      return h('div', h('h3', name, exit_code > 0 && h('span.tag.bad', `code ${exit_code}`)), h('pre', text.trimEnd() || 'No text.'));
    });
    if (shown.length) ask(title, [], shown);
    await done;
  };
  const run = async () => {
    const answer = await ask(`Run a command on ${whom(agents)}`, ['Run'], field('Command', 'command', { required: true, maxLength: 127 }));
    return answer && showTexts(answer.command, 'Run', { command: answer.command });
  };
  const reboot = async () => {
    const answer = await ask(`Restart ${whom(machines)}`, ['Restart', 'Cycle the power'],
      h('p', 'This needs FAR AGENT on the MSX, or a power command in the config. Work that is not saved is lost.'));
    const power = answer?.verb !== 'Restart';
    return answer && forEach(machines.filter(it => power || it.online || machines.length === 1), ({ name }) => call('Reboot', { machine: name, power }));
  };
  return {
    'Run a command': agents.length && run,
    'Screen': agents.length && (() => showTexts('The screen', 'ReadScreen')),
    'Restart': reboot,
  };
}

export const buttons = (actions, names = Object.keys(actions)) =>
  names.filter(name => actions[name]).map(name => button(name, actions[name]));

/** A dialog with a button for each action. */
export async function chooseAction(title, actions) {
  const names = Object.keys(actions).filter(name => actions[name]);
  const answer = await ask(title, [], h('div.choices', names.map(name => h('button', { value: name }, name))));
  return answer && actions[answer.verb]();
}

const numbersOf = machines => Array.from({ length: Math.max(...machines.map(it => it.drives.length)) }, (_, at) => at + 1);
const having = (machines, number) => machines.filter(machine => machine.drives.length >= number);

/** By number where the machines' letters differ. */
function nameOn(machines, number) {
  const names = new Set(having(machines, number).map(machine => driveName(machine.drives[number - 1])));
  return names.size === 1 ? [...names][0] : `${number}`;
}

export function actOnAll(machines) {
  const drive = number => [`Drive ${nameOn(machines, number)}`, () =>
    chooseAction(`Drive ${nameOn(machines, number)} of ${whom(having(machines, number))}`, driveActions(having(machines, number), number))];
  return chooseAction(whom(machines), { ...Object.fromEntries(numbersOf(machines).map(drive)), ...machineActions(machines) });
}

/** `machines` are those that may have the disk. */
export async function insertDisk(disk, machines) {
  const answer = await ask(`Insert ${disk}`, ['Insert'],
    h('label', 'Machine', h('select', { name: 'machine' }, machines.map(it => option(it.name)), machines.length > 1 && option('', `All ${machines.length}`))),
    h('label', 'Drive', h('select', { name: 'drive' }, numbersOf(machines).map(it => option(it, nameOn(machines, it))))));
  const chosen = machines.filter(machine => !answer?.machine || machine.name === answer.machine);
  return answer && forEach(chosen, ({ name }) => call('Insert', { machine: name, drive: Number(answer.drive), disk }));
}

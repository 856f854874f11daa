// One machine: a row, which opens to show its link, its last minute of throughput, and its drives.

import { buttons, chooseAction, driveActions, driveName, machineActions } from './actions.js';
import { button, draw, h, size, time } from './common.js';

const WINDOW = 60_000;
/** Updates to average over: a reply is counted at once, and can take a line three seconds. */
const SMOOTHING = 3;
const SVG = 'http://www.w3.org/2000/svg';

const troubleOf = drive => drive.trouble || (drive.overlay?.base_changed && 'This has changed on the PC.');

export class Card {
  /** Bytes a second, each way, for each update. */
  samples = [];
  readings = [];
  heading = h('span.heading');
  speed = h('span.speed');
  tools = h('div.heading');
  figures = h('dl.figures');
  scale = h('div.scale.quiet');
  plot = document.createElementNS(SVG, 'svg');
  drives = h('ul.drives');
  element = h('details.machine', h('summary', this.heading, this.speed),
    h('div.inside', this.tools, this.figures, h('div', this.scale, this.plot), this.drives));

  constructor(name, open) {
    Object.assign(this.element, { open, ontoggle: () => this.paint(performance.now()) });
    this.element.dataset.name = name;
    this.plot.setAttribute('viewBox', `0 0 ${WINDOW} 100`);
    this.plot.setAttribute('preserveAspectRatio', 'none');
    this.plot.setAttribute('role', 'img');
    this.plot.setAttribute('aria-label', 'Throughput over the last minute');
  }

  get rate() {
    return this.samples.at(-1) ?? { to: 0, from: 0 };
  }

  show(machine) {
    const { name, online, link, address, agent, has_key, disks, drives } = machine;
    this.element.classList.toggle('off', !online);
    this.counters ??= machine.counters;
    const where = online ? `${link === 'tcp' ? 'TCP' : 'Serial'} ${address}, since ${time(machine.online_since_unix_millis)}` : '';
    draw(this.heading, [online, drives], () => [
      h(online ? 'span.dot.good' : 'span.dot', { title: online ? 'online' : 'offline' }, online ? '●' : '○'),
      h('h3', name),
      drives.some(troubleOf) && h('span.tag.bad', drives.some(it => it.trouble) ? 'trouble' : 'changed'),
      h('span.quiet', online ? drives.map(drive => drive.disk || '-').join(', ') : 'offline'),
    ]);
    draw(this.tools, [where, agent, has_key], () => [
      h('span.quiet', where),
      has_key && h('span.tag', 'key'),
      agent !== 'none' && h('span.tag', `agent ${agent}`),
      h('div.actions', buttons(machineActions([machine]))),
    ]);
    draw(this.drives, [disks, drives], () => drives.map(drive => driveRow(machine, drive)));
  }

  /** `counters` is missing while the machine is offline. */
  count(counters = this.counters, now) {
    const then = this.readings[0];
    if (then) {
      // A restarted server counts from zero again.
      const rate = field => Math.max(0, counters[field] - then[field]) * 1000 / (now - then.at);
      this.samples.push({ at: now, to: rate('bytes_to_msx'), from: rate('bytes_from_msx') });
      this.samples = this.samples.filter(sample => now - sample.at <= WINDOW);
    }
    this.counters = counters;
    this.readings = [...this.readings, { ...counters, at: now }].slice(-SMOOTHING);
    if (this.element.isConnected) this.paint(now);
  }

  paint(now) {
    const rate = this.rate.to + this.rate.from;
    this.speed.textContent = rate ? `${size(rate)}/s` : '';
    if (!this.element.open) return;
    const figure = (kind, label, value) => h(`div.${kind}`, h('dt', label), h('dd', value));
    const { retries, bytes_to_msx, bytes_from_msx } = this.counters;
    this.figures.replaceChildren(
      figure('to', 'To the MSX', `${size(this.rate.to)}/s`),
      figure('from', 'From the MSX', `${size(this.rate.from)}/s`),
      figure('total', 'In all', size(bytes_to_msx + bytes_from_msx)),
      figure(retries ? 'bad' : '', 'Retries', retries.toLocaleString()),
    );
    const peak = Math.max(1024, ...this.samples.flatMap(({ to, from }) => [to, from]));
    const top = 2 ** Math.ceil(Math.log2(peak));
    this.scale.replaceChildren(h('span', `${size(top)}/s`), h('span', 'last minute'));
    const x = sample => Math.round(WINDOW - (now - sample.at));
    const line = way => this.samples.map(sample => `${x(sample)},${100 - sample[way] * 100 / top}`).join('L');
    const path = (kind, points) => {
      const element = document.createElementNS(SVG, 'path');
      element.setAttribute('class', kind);
      element.setAttribute('d', `M${points}`);
      return element;
    };
    if (!this.samples.length) return;
    const area = path('area', `${x(this.samples[0])},100L${line('to')}V100`);
    this.plot.replaceChildren(area, path('from', line('from')), path('to', line('to')));
  }
}

function driveRow(machine, drive) {
  const { disk, overlay, set } = drive;
  const actions = driveActions([machine], drive.number);
  const snapshots = overlay?.snapshots.length;
  const notes = [
    set.length && `Disk ${drive.selected} of ${set.length}: ${set[drive.selected - 1]}`,
    overlay && (overlay.bytes ? `${size(overlay.bytes)} of changes` : 'No changes'),
    snapshots && `${snapshots} snapshot${snapshots > 1 ? 's' : ''}`,
    drive.write_protected && drive.holder && `Being written by ${drive.holder}`,
  ].filter(Boolean).join(' · ');
  const trouble = troubleOf(drive);
  const isLocked = drive.write_protected && drive.mode !== 'read-only';
  return h('li',
    h('span.number', driveName(drive)),
    h('div.what',
      disk ? [h('b', { title: drive.path }, disk), ' ', h('span.tag', drive.mode)] : h('span.quiet', 'Empty'),
      isLocked && [' ', h('span.tag', 'write-protected')],
      notes && h('p.quiet', notes),
      trouble && h('p.bad', trouble)),
    h('div.actions',
      buttons(actions, [overlay?.base_changed && "Take the PC's changes", 'Next disk', 'Insert']),
      button('More', () => chooseAction(`Drive ${driveName(drive)} of ${machine.name}`, actions))));
}

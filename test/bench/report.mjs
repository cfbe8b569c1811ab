export const count = (number) => Math.round(number).toLocaleString('en-US');
export const times = (ratio) => `${ratio.toFixed(2)}×`;
export const percent = (share) => `${(share * 100).toFixed(1)}%`;

const seconds = (value) => value.toFixed(value < 1 ? 3 : 2);

export const USAGE_HEADINGS = ['Runs', 'Wall s', 'Range', 'CPU s', 'Peak MB'];

export const usageCells = ({ runs, wall, fastest, slowest, cpu, memory }) => [
  runs,
  seconds(wall),
  runs > 1 ? `${seconds(fastest)}–${seconds(slowest)}` : '',
  cpu.toFixed(2),
  count(memory),
];

/** Progress goes to standard error, so that standard output is the report alone. */
export function printProgress(name, run, runs, { wall }) {
  console.error(`  ${name}, run ${run} of ${runs}: ${seconds(wall)} s`);
}

/** As Markdown, to be pasted into the docs. */
export function printTable(headings, rows) {
  const widths = headings.map((_, at) => Math.max(...[headings, ...rows].map((row) => String(row[at]).length)));
  const line = (cells) => `| ${cells.map((cell, at) => String(cell).padEnd(widths[at])).join(' | ')} |`;
  console.log(['', line(headings), line(widths.map((width) => '-'.repeat(width))), ...rows.map(line)].join('\n'));
}

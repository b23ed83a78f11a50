const [WIDTH, LEFT, ROW] = [720, 240, 22];

/** Bars of routemark's speed as a multiple of each peer's, with a line at 1x. */
export function chartOf(sections) {
  const unit = (WIDTH - LEFT - 60) / Math.max(...sections.flatMap(({ ratios }) => ratios.map(({ ratio }) => ratio)));
  const marks = [];
  let y = 0;
  for (const { title, ratios } of sections) {
    marks.push(`<text x="12" y="${(y += ROW + 8)}" font-weight="bold">${title}</text>`);
    const top = y + 4;
    for (const { label, ratio } of ratios) {
      const width = Math.round(ratio * unit);
      marks.push(
        `<text x="${LEFT - 8}" y="${(y += ROW)}" text-anchor="end">${label}</text>`,
        `<rect x="${LEFT}" y="${y - 12}" width="${width}" height="15" fill="${ratio < 1 ? '#d9772a' : '#2a78d6'}"/>`,
        `<text x="${LEFT + Math.max(width, Math.round(unit)) + 6}" y="${y}">${ratio.toFixed(2)}x</text>`,
      );
    }
    marks.push(`<path d="M${Math.round(LEFT + unit)} ${top}V${y + 8}" stroke="#222" stroke-dasharray="3"/>`);
  }
  marks.push(
    `<text x="${LEFT}" y="${(y += ROW + 8)}" fill="#555">Longer is faster. At the dashed line, routemark and the peer are level.</text>`,
  );
  const size = `width="${WIDTH}" height="${y + 14}"`;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="sans-serif" font-size="13" fill="#222">`,
    `<rect ${size} fill="#fff"/>`,
    ...marks,
    '</svg>\n',
  ].join('\n');
}

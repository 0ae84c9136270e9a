/** The sum of the samples of that name whose labels include these. */
export function sumOf(exposition: string, name: string, labels: Record<string, string> = {}): number | undefined {
  const values = exposition
    .split('\n')
    .filter((line) => line.startsWith(`${name}{`) || line.startsWith(`${name} `))
    .filter((line) => Object.entries(labels).every(([label, value]) => line.includes(`${label}="${value}"`)))
    .map((line) => Number(line.split(' ').at(-1)))
  return values.length > 0 ? values.reduce((sum, value) => sum + value) : undefined
}

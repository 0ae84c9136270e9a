export type Labels = Record<string, string | number>

export interface Sample {
  labels: Labels
  value: number
  /** For a histogram's parts. */
  metricName?: string
}

/** One metric with its samples, as plain data that can go from one process to another. */
export interface Family {
  name: string
  help: string
  type: 'counter' | 'gauge' | 'histogram'
  values: Sample[]
}

export function gauge(name: string, help: string, values: Sample[] | number | boolean): Family {
  return { name, help, type: 'gauge', values: Array.isArray(values) ? values : [{ labels: {}, value: Number(values) }] }
}

export function counter(name: string, help: string, values: Sample[] | number): Family {
  return { ...gauge(name, help, values), type: 'counter' }
}

/** A sum that fell by its last digit, from being added up in another order, would be read as a restart. */
export function toMillionths(value: number): number {
  return Math.round(value * 1e6) / 1e6
}

/** Adds up the samples that have the same name and labels. */
export function sumFamilies(families: Family[]): Family[] {
  const sums = new Map<string, { family: Family; samples: Map<string, Sample> }>()
  for (const family of families) {
    const sum = sums.get(family.name) ?? { family, samples: new Map<string, Sample>() }
    sums.set(family.name, sum)
    for (const sample of family.values) {
      const key = JSON.stringify([sample.metricName, sample.labels])
      sum.samples.set(key, { ...sample, value: toMillionths((sum.samples.get(key)?.value ?? 0) + sample.value) })
    }
  }
  return [...sums.values()].map(({ family, samples }) => ({ ...family, values: [...samples.values()] }))
}

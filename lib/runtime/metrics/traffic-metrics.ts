import { ANSWER_BOUNDS_MS, GATE_BOUNDS_MS, HISTOGRAM_CELLS, KINDS, REASONS, traffic } from '@/lib/gate/traffic/counts'
import { DECISIONS, GATE_HOSTS } from '@/lib/ledger/event'
import { SECOND_MS } from '@/lib/platform/clock'
import { counter, type Family, type Labels, type Sample, toMillionths } from './families'

/** What this process's gate has decided. A series appears with its first request. */
export function trafficMetrics(): Family[] {
  const sites = [...traffic.sites]
  const requests = sites.flatMap(([site, counts]) =>
    samplesOf(counts.requests, (cell) => ({
      ...labelsOf(Math.floor(cell / REASONS.length)),
      site,
      reason: REASONS[cell % REASONS.length] ?? 'none',
    })),
  )
  const statuses = sites.flatMap(([site, counts]) =>
    samplesOf(counts.statuses, (digit) => ({ site, status: `${digit}xx` })),
  )
  const bySite = (field: 'bytes' | 'originCalls' | 'originFailures'): Sample[] =>
    sites.map(([site, counts]) => ({ labels: { site }, value: counts[field] }))
  return [
    counter('wayleave_requests_total', 'Requests that the gate decided on.', requests),
    counter('wayleave_responses_total', 'The same requests, by the class of their status.', statuses),
    counter('wayleave_response_bytes_total', 'Body bytes delivered.', bySite('bytes')),
    counter('wayleave_origin_requests_total', 'Requests that were let through to the origin.', bySite('originCalls')),
    counter('wayleave_origin_failures_total', 'Those with no answer, a broken one or a 5xx.', bySite('originFailures')),
    histogram('wayleave_gate_duration_seconds', 'The time to a decision.', traffic.gateTimes, GATE_BOUNDS_MS),
    histogram('wayleave_request_duration_seconds', 'The time to the last byte.', traffic.answerTimes, ANSWER_BOUNDS_MS),
  ]
}

function labelsOf(kind: number): Labels {
  return {
    host: GATE_HOSTS[Math.floor(kind / DECISIONS.length)] ?? '',
    decision: DECISIONS[kind % DECISIONS.length] ?? '',
  }
}

function samplesOf(cells: Float64Array, labelsAt: (cell: number) => Labels): Sample[] {
  const samples: Sample[] = []
  cells.forEach((value, cell) => {
    if (value > 0) samples.push({ labels: labelsAt(cell), value })
  })
  return samples
}

function histogram(name: string, help: string, histograms: Float64Array, boundsMs: number[]): Family {
  const values = Array.from({ length: KINDS }, (_, kind): Sample[] => {
    const cells = histograms.subarray(kind * HISTOGRAM_CELLS, (kind + 1) * HISTOGRAM_CELLS)
    const labels = labelsOf(kind)
    let count = 0
    const buckets = [...boundsMs.map((ms) => toMillionths(ms / SECOND_MS)), '+Inf'].map((le, bucket) => {
      count += cells[bucket] ?? 0
      return { metricName: `${name}_bucket`, labels: { ...labels, le }, value: count }
    })
    const sum = { metricName: `${name}_sum`, labels, value: toMillionths((cells.at(-1) ?? 0) / SECOND_MS) }
    return count === 0 ? [] : [...buckets, sum, { metricName: `${name}_count`, labels, value: count }]
  })
  return { name, help, type: 'histogram', values: values.flat() }
}

'use client'

import { type ReactNode, useState } from 'react'
import { TextField } from '@/components/forms/fields'
import { formatNumber, formatRate } from '@/components/ui/format'
import { useIsHydrated } from '@/components/ui/use-is-hydrated'
import type { Entitlement } from '@/lib/licensing/entitlement'
import { formatMicros } from '@/lib/pricing/money'
import { type Expected, type Quoted, quoteMonth } from '@/lib/pricing/quote'
import { readShares } from './read-expected'

export type CalculatedPlan = Quoted & { rateLimit: Entitlement['rate_limit'] }

const LONGEST_MONTH_SECONDS = 31 * 24 * 3600

/** Why the plan would not serve that many requests, if it would not. */
function shortfall({ quota, rateLimit }: CalculatedPlan, requests: number): string | null {
  const byRate = Math.floor(rateLimit.requests * (1 + LONGEST_MONTH_SECONDS / rateLimit.seconds))
  const byQuota = quota?.on_exceed === 'block' ? quota.requests : Number.POSITIVE_INFINITY
  if (requests <= Math.min(byRate, byQuota)) return null
  return byQuota <= byRate
    ? `Too small: it refuses requests past its quota of ${formatNumber(byQuota)}.`
    : `Too small: ${formatRate(rateLimit)} is at most ${formatNumber(byRate)} a month.`
}

/** Each plan has its own shares, because the patterns of two plans can overlap. */
export function PlanEstimate({ plan, expected }: { plan: CalculatedPlan; expected: Expected | null }): ReactNode {
  const [typedShares, setShares] = useState<Record<string, string>>({})
  const isHydrated = useIsHydrated()
  const { price, planName } = plan
  const shares = readShares(typedShares, expected?.requests ?? 0)
  const quote = expected && shares.value && quoteMonth(plan, { ...expected, requestsByPath: shares.value })
  const problem = shares.problem ?? (expected && shortfall(plan, expected.requests))
  const hasYearlyFee = price.interval === 'year' && quote?.lines.some(({ kind }) => kind === 'base')

  return (
    <article
      aria-label={`Estimate for ${planName}`}
      className="flex min-w-0 flex-col gap-3 rounded-lg border bg-surface p-5 tabular-nums shadow-card"
    >
      <div>
        <h3 className="font-medium">{planName}</h3>
        <p className="text-2xl font-semibold tracking-tight">
          {quote ? formatMicros(quote.totalMicros, price.currency) : '—'}
        </p>
        <p className="text-xs text-muted">
          {price.currency}, {hasYearlyFee ? 'the whole year’s fee and one month’s usage' : 'for the month'}
        </p>
      </div>
      <p aria-live="polite" className="text-[0.8125rem] font-medium text-warning empty:hidden">
        {problem}
      </p>
      {price.paths.map(({ path }) => (
        <TextField
          key={path}
          name={path}
          label={`% of requests to ${path}`}
          inputMode="decimal"
          placeholder="0"
          readOnly={!isHydrated}
          value={typedShares[path] ?? ''}
          onChange={({ target }) => setShares({ ...typedShares, [path]: target.value })}
        />
      ))}
      <ul className="divide-y border-t empty:hidden">
        {quote?.lines.map(({ key, description, detail, amountMicros }) => (
          <li key={key} className="flex items-baseline justify-between gap-4 py-2 last:pb-0">
            <div className="min-w-0">
              {description}
              <p className="text-xs text-muted">{detail}</p>
            </div>
            <span className="whitespace-nowrap">{formatMicros(amountMicros, price.currency)}</span>
          </li>
        ))}
      </ul>
    </article>
  )
}

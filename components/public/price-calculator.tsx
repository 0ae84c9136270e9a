'use client'

import { type ReactNode, useState } from 'react'
import { FieldRow, TextField } from '@/components/forms/fields'
import { FormState } from '@/components/forms/form'
import { useIsHydrated } from '@/components/ui/use-is-hydrated'
import { type CalculatedPlan, PlanEstimate } from './plan-estimate'
import { readBytes, readRequests } from './read-expected'

export function PriceCalculator({ plans }: { plans: CalculatedPlan[] }): ReactNode {
  const [typedRequests, setRequests] = useState('50,000')
  const [typedGb, setGb] = useState('5')
  const isHydrated = useIsHydrated()
  const [requests, bytes] = [readRequests(typedRequests), readBytes(typedGb)]
  const errors = {
    ...(requests.problem && { requests: requests.problem }),
    ...(bytes.problem && { gb: bytes.problem }),
  }
  const expected =
    requests.value === undefined || bytes.value === undefined ? null : { requests: requests.value, bytes: bytes.value }

  return (
    <>
      <div className="max-w-lg">
        <FormState value={{ errors, isPending: false }}>
          <FieldRow>
            <TextField
              name="requests"
              label="Requests a month"
              inputMode="numeric"
              readOnly={!isHydrated}
              value={typedRequests}
              onChange={({ target }) => setRequests(target.value)}
            />
            <TextField
              name="gb"
              label="GB a month"
              inputMode="decimal"
              readOnly={!isHydrated}
              value={typedGb}
              onChange={({ target }) => setGb(target.value)}
            />
          </FieldRow>
        </FormState>
      </div>
      <div className="@container">
        <div className="grid grid-cols-1 gap-5 @xl:grid-cols-2 @4xl:grid-cols-3">
          {plans.map((plan) => (
            <PlanEstimate key={plan.planId} plan={plan} expected={expected} />
          ))}
        </div>
      </div>
    </>
  )
}

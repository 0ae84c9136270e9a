'use client'

import { Plus, X } from 'lucide-react'
import { type ReactNode, useRef, useState } from 'react'
import { TextField, useField } from '@/components/forms/fields'
import { Button } from '@/components/ui/button'
import { useIsHydrated } from '@/components/ui/use-is-hydrated'
import type { Tier } from '@/lib/billing/loyalty/schemas'
import { amountForForm } from '@/lib/pricing/typed-amount'

interface TierFieldsProps {
  tiers: Tier[]
  currencies: string[]
  maxTiers: number
}

function minimumForForm(tier: Tier | undefined, currency: string): string | undefined {
  const minimum = tier?.minimum_paid[currency]
  return minimum && amountForForm(minimum)
}

function focusOnArrival(input: HTMLInputElement | null): void {
  input?.focus()
}

/** A row's fields are named by its key, so an error stays with its row when another is removed. */
export function TierFields({ tiers, currencies, maxTiers }: TierFieldsProps): ReactNode {
  const firstRows = Math.max(tiers.length, 1)
  const [keys, setKeys] = useState(Array.from({ length: firstRows }, (_, key) => key))
  const [typed, setTyped] = useState(currencies.join(', '))
  const nextKey = useRef(firstRows)
  const addButton = useRef<HTMLButtonElement>(null)
  const isHydrated = useIsHydrated()
  const { wrapper, notes } = useField('tiers', undefined)
  const codes = [...new Set(typed.toUpperCase().match(/\b[A-Z]{3}\b/g))]

  function remove(key: number): void {
    setKeys(keys.filter((other) => other !== key))
    addButton.current?.focus()
  }
  return (
    <>
      <TextField
        name="currencies"
        label="Currencies"
        mono
        value={typed}
        onChange={(event) => setTyped(event.target.value)}
        hint="Such as USD, EUR. Nothing is converted: a customer reaches a tier by what it has paid in any one of them."
      />
      {keys.map((key, place) => (
        <fieldset
          key={key}
          aria-label={`Tier ${place + 1}`}
          className="grid min-w-0 grid-cols-[minmax(0,1fr)_auto] items-start gap-2 rounded-lg border p-3"
        >
          <input type="hidden" name="tier_rows" value={key} />
          <div className="grid grid-cols-2 gap-x-3 gap-y-4 sm:grid-cols-4">
            <TextField
              name={`tiers.${key}.name`}
              label="Tier"
              defaultValue={tiers[key]?.name}
              ref={key >= firstRows ? focusOnArrival : undefined}
            />
            <TextField
              name={`tiers.${key}.discount_percent`}
              label="Discount (%)"
              inputMode="decimal"
              defaultValue={tiers[key]?.discount_percent}
            />
            <TextField
              name={`tiers.${key}.reward_percent`}
              label="Rewards (%)"
              inputMode="decimal"
              defaultValue={tiers[key]?.reward_percent}
            />
            {codes.map((code) => (
              <TextField
                key={code}
                name={`tiers.${key}.minimum_paid.${code}`}
                label={`Minimum (${code})`}
                inputMode="decimal"
                defaultValue={minimumForForm(tiers[key], code)}
              />
            ))}
          </div>
          <Button
            variant="ghost"
            size="icon"
            className="mt-7"
            aria-label={`Remove tier ${place + 1}`}
            disabled={!isHydrated}
            onClick={() => remove(key)}
          >
            <X />
          </Button>
        </fieldset>
      ))}
      <div {...wrapper}>
        <Button
          ref={addButton}
          size="sm"
          disabled={!isHydrated || keys.length >= maxTiers}
          onClick={() => setKeys([...keys, nextKey.current++])}
        >
          <Plus />
          Add a tier
        </Button>
        {notes}
      </div>
    </>
  )
}

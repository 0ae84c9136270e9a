'use client'

import { LoaderCircle, Search, X } from 'lucide-react'
import { usePathname, useRouter, useSearchParams } from 'next/navigation'
import { type ReactNode, useEffect, useRef, useTransition } from 'react'
import { Button } from './button'
import { type Option, Select } from './select'
import { useIsHydrated } from './use-is-hydrated'

export type Filter =
  /** `all` is what the choice is called while nothing is chosen. */
  | { name: string; label: string; all: string; options: Option[] }
  | { name: string; label: string; type: 'date' }
  /** Set by a link from another page, and shown as a chip that can be removed. */
  | { name: string; label: string; type: 'chip'; text?: string }

export interface ListToolbarProps {
  /** The search box's label and placeholder. Its text goes in `?search=`. */
  search?: string
  filters?: Filter[]
}

const TYPING_PAUSE_MS = 300
// A pasted key is searched by its prefix, which keeps the secret out of the URL and the browser's history.
const WHOLE_KEY = /(lic_[0-9a-f]{8})[0-9a-f]+/gi

export function ListToolbar({ search, filters = [] }: ListToolbarProps): ReactNode {
  const router = useRouter()
  const path = usePathname()
  const params = useSearchParams()
  const form = useRef<HTMLFormElement>(null)
  const timer = useRef<ReturnType<typeof setTimeout>>(undefined)
  const [isLoading, startLoading] = useTransition()
  const dates = filters.filter((filter) => 'type' in filter && filter.type === 'date')

  // The URL also changes by links and the back button. The control in use is left alone.
  useEffect(() => {
    for (const control of form.current?.querySelectorAll<HTMLInputElement>('input, select') ?? []) {
      if (control !== document.activeElement) control.value = params.get(control.name) ?? ''
    }
  }, [params])
  useEffect(() => () => clearTimeout(timer.current), [])

  function apply(without?: string): void {
    clearTimeout(timer.current)
    const next = new URLSearchParams(params)
    for (const [name, value] of new FormData(form.current ?? undefined)) {
      const text = typeof value === 'string' ? value.trim().replace(WHOLE_KEY, '$1') : ''
      if (text) next.set(name, text)
      else next.delete(name)
    }
    for (const name of ['cursor', 'back', without ?? '']) next.delete(name)
    startLoading(() => router.replace(`${path}?${next}`, { scroll: false }))
  }

  function applyAfterPause(): void {
    clearTimeout(timer.current)
    timer.current = setTimeout(apply, TYPING_PAUSE_MS)
  }

  return (
    <form
      ref={form}
      aria-busy={isLoading}
      onSubmit={(event) => {
        event.preventDefault()
        apply()
      }}
    >
      <fieldset aria-label="Filters" disabled={!useIsHydrated()} className="flex min-w-0 flex-wrap items-center gap-2">
        {search && (
          <div className="relative min-w-64 flex-1 max-sm:basis-full sm:max-w-80">
            <span className="pointer-events-none absolute top-1/2 left-2.5 -translate-y-1/2 text-muted">
              {isLoading ? <LoaderCircle className="animate-spin" /> : <Search />}
            </span>
            <input
              type="search"
              name="search"
              aria-label={search}
              placeholder={search}
              defaultValue={params.get('search') ?? ''}
              autoComplete="off"
              onChange={applyAfterPause}
              className="control pl-8"
            />
          </div>
        )}
        {filters.map((filter) => {
          const { name, label } = filter
          const value = params.get(name) ?? ''
          if ('options' in filter) {
            const isListed = !value || filter.options.some((option) => option.value === value)
            return (
              <Select
                key={name}
                name={name}
                aria-label={label}
                defaultValue={value}
                options={[
                  { value: '', label: filter.all },
                  ...filter.options,
                  ...(isListed ? [] : [{ value, label: value }]),
                ]}
                onChange={() => apply()}
                className="max-sm:flex-1 max-sm:basis-36 sm:max-w-48"
              />
            )
          }
          return (
            filter.type === 'chip' &&
            value && (
              <Button key={name} onClick={() => apply(name)} className="max-w-full">
                <span className="sr-only">Remove filter</span>
                <span className="truncate">
                  {label}: {filter.text ?? value}
                </span>
                <X />
              </Button>
            )
          )
        })}
        <div className="flex gap-2 empty:hidden max-sm:w-full">
          {dates.map(({ name, label }) => (
            <label
              key={name}
              className="flex min-w-0 gap-x-2 gap-y-1 whitespace-nowrap text-muted max-sm:flex-1 max-sm:flex-col sm:items-center"
            >
              {label}
              <input
                type="date"
                name={name}
                defaultValue={params.get(name) ?? ''}
                onChange={applyAfterPause}
                className="control"
              />
            </label>
          ))}
        </div>
        {isLoading && !search && <LoaderCircle className="animate-spin text-muted" />}
      </fieldset>
    </form>
  )
}

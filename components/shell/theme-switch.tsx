'use client'

import { Monitor, Moon, Sun } from 'lucide-react'
import { type ReactNode, useSyncExternalStore } from 'react'
import { THEME_COOKIE, THEMES, type Theme } from './theme'

const ICONS = { system: Monitor, light: Sun, dark: Moon }
const LABELS = { system: 'System theme', light: 'Light theme', dark: 'Dark theme' }
const YEAR_SECONDS = 365 * 24 * 3600

function watchTheme(onChange: () => void): () => void {
  const observer = new MutationObserver(onChange)
  observer.observe(document.documentElement, { attributeFilter: ['data-theme'] })
  return () => observer.disconnect()
}

function chooseTheme(theme: Theme): void {
  document.documentElement.dataset.theme = theme
  document.cookie = `${THEME_COOKIE}=${theme}; Path=/; Max-Age=${YEAR_SECONDS}; SameSite=Lax`
}

export function ThemeSwitch(): ReactNode {
  const current = useSyncExternalStore(
    watchTheme,
    () => document.documentElement.dataset.theme,
    () => undefined,
  )
  return (
    <fieldset aria-label="Theme" className="inline-flex rounded-full border p-0.5">
      {THEMES.map((theme) => {
        const Icon = ICONS[theme]
        return (
          <button
            key={theme}
            type="button"
            title={LABELS[theme]}
            aria-label={LABELS[theme]}
            aria-pressed={theme === current}
            disabled={current === undefined}
            onClick={() => chooseTheme(theme)}
            className="grid size-6.5 place-items-center rounded-full text-muted hover:text-ink aria-pressed:bg-line aria-pressed:text-ink"
          >
            <Icon className="size-3.5" />
          </button>
        )
      })}
    </fieldset>
  )
}

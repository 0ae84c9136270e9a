'use client'

import { type ReactNode, useEffect, useState } from 'react'
import { FieldRow, SelectField, TextField } from '@/components/forms/fields'
import { Form } from '@/components/forms/form'
import type { FormResult } from '@/components/forms/result'
import { onAnnouncement } from '@/components/ui/announcements'
import { Badge } from '@/components/ui/badge'
import { Callout } from '@/components/ui/callout'
import { CodeBlock } from '@/components/ui/code'
import { formatBytes, formatNumber } from '@/components/ui/format'
import type { Option } from '@/components/ui/select'
import { contentTarget, MAX_SHOWN_BYTES, type Trial, tryRequest } from './try-request'

const API_KEY = /^lic_[0-9a-f]{64}$/

function refuse(field: string, message: string): FormResult {
  return { ok: false, message, fields: { [field]: message } }
}

/** Runs in the browser: the key goes to the gate and nowhere else. */
async function send(data: FormData): Promise<FormResult> {
  const [key = '', path = '', site = ''] = ['key', 'path', 'site'].map((name) => {
    const value = data.get(name)
    return typeof value === 'string' ? value.trim() : ''
  })
  if (key && !API_KEY.test(key.toLowerCase())) return refuse('key', 'Paste the whole key: lic_ and 64 more characters.')
  const target = contentTarget(path, site)
  if (!target) return refuse('path', 'Enter a path, such as /blog/.')
  return { ok: true, view: <TrialView target={target} trial={await tryRequest(target, key.toLowerCase())} /> }
}

export function TryForm({ sites, site, path }: { sites: Option[]; site?: string; path: string }): ReactNode {
  const [key, setKey] = useState('')
  useEffect(
    () =>
      onAnnouncement(({ secret }) => {
        if (secret && API_KEY.test(secret.value)) setKey(secret.value)
      }),
    [],
  )
  return (
    <Form action={send} submit="Send request">
      <TextField
        name="key"
        label="Key"
        type="password"
        mono
        value={key}
        onChange={(event) => setKey(event.target.value)}
        hint="Paste a key, or leave it blank to see what a crawler without one is told."
      />
      <FieldRow>
        <TextField name="path" label="Path" mono defaultValue={path} />
        {sites.length > 0 && <SelectField name="site" label="Site" options={sites} defaultValue={site} />}
      </FieldRow>
    </Form>
  )
}

function TrialView({ target, trial }: { target: string; trial: Trial }): ReactNode {
  const { status, headers, body, refusal, isCut, elapsedMs } = trial
  return (
    <section aria-label="Response" className="flex flex-col gap-3 border-t pt-4">
      <p className="flex flex-wrap items-center gap-2">
        <Badge tone={status === null ? 'neutral' : status < 300 ? 'success' : 'danger'}>{status ?? 'Redirect'}</Badge>{' '}
        <code className="min-w-0 wrap-anywhere">GET {target}</code>{' '}
        <span className="text-muted tabular-nums">{formatNumber(elapsedMs)} ms</span>
      </p>
      {refusal && <Callout tone="warning">{refusal}</Callout>}
      {status === null ? (
        <p>The site answered with a redirect, which is free. A browser hides where it leads; curl -i shows it.</p>
      ) : (
        <div aria-live="off" className="grid grid-cols-1 items-start gap-3 xl:grid-cols-[minmax(0,2fr)_minmax(0,3fr)]">
          <Part title="Headers" text={headers} />
          <Part
            title={isCut ? `Body, its first ${formatBytes(MAX_SHOWN_BYTES)}` : 'Body'}
            text={body ?? 'It is not text.'}
          />
        </div>
      )}
    </section>
  )
}

function Part({ title, text }: { title: string; text: string }): ReactNode {
  return (
    <div>
      <p className="mb-1.5 text-xs font-medium text-muted">{title}</p>
      <div className="max-h-96 overflow-y-auto rounded-md">
        <CodeBlock code={text} label={title.toLowerCase()} />
      </div>
    </div>
  )
}

import type { ReactNode } from 'react'
import { CheckboxField, RadioGroup } from '@/components/forms/choices'
import { FieldRow, TextAreaField, TextField } from '@/components/forms/fields'
import { FormSection } from '@/components/forms/form-section'
import { readChecked, readOptional, readText, readWholeNumber, readWords } from '@/components/forms/read'
import { Callout } from '@/components/ui/callout'
import { Code } from '@/components/ui/code'
import type { OriginCheckView } from '@/lib/licensing/origin-check'
import { FOLDER_PREFIX, SAMPLE_ORIGIN } from '@/lib/licensing/origins'
import type { SiteInput, SiteView } from '@/lib/licensing/site-schemas'
import { SITE_MODE_WORDS } from './site-modes'
import { SlugField } from './slug-field'

const MODES = Object.entries(SITE_MODE_WORDS).map(([value, { label, hint }]) => ({ value, label, hint }))

export function HostsField({ hosts = [] }: { hosts?: string[] }): ReactNode {
  return (
    <TextAreaField
      name="hosts"
      label="Host names"
      mono
      rows={2}
      defaultValue={hosts.join('\n')}
      placeholder="www.example.com"
      hint="The names that readers type, one a line."
    />
  )
}

export function OriginField({ origin }: { origin?: string }): ReactNode {
  return (
    <TextField
      name="origin"
      label="Origin"
      mono
      defaultValue={origin}
      placeholder="http://10.0.0.5:8000"
      hint={
        <>
          Your own web server, as the gateway reaches it. Type <Code>{FOLDER_PREFIX}NAME</Code> for a folder in{' '}
          <Code>CONTENT_DIR</Code>, or <Code>{SAMPLE_ORIGIN}</Code> for the bundled sample site.
        </>
      }
    />
  )
}

export function OriginCheck({ check }: { check: OriginCheckView }): ReactNode {
  return (
    <Callout tone={check.ok ? 'success' : 'danger'} title={check.ok ? 'The connection works' : 'The connection failed'}>
      {check.message}
    </Callout>
  )
}

/** Without `site`, the fields of a new one. */
export function SiteFields({ site }: { site?: SiteView }): ReactNode {
  return (
    <>
      <FormSection title="Address" description="Where readers and crawlers find the site.">
        <FieldRow>
          <TextField name="name" label="Name" defaultValue={site?.name} />
          {!site && <SlugField />}
        </FieldRow>
        <HostsField hosts={site?.hosts} />
        <TextField
          name="public_url"
          label="Public URL"
          optional
          mono
          defaultValue={site?.public_url ?? ''}
          placeholder="https://www.example.com"
          hint="Used in links and redirects. If it is HTTPS, keys sent over plain HTTP are refused."
        />
      </FormSection>
      <FormSection title="Origin" description="Where the gateway fetches the pages.">
        <OriginField origin={site?.origin} />
        <FieldRow>
          <TextField
            name="origin_timeout_seconds"
            label="Timeout in seconds"
            inputMode="numeric"
            defaultValue={site?.origin_timeout_seconds ?? 60}
            hint="After this wait, the gateway answers 504."
          />
          <div className="max-sm:hidden" />
        </FieldRow>
        <CheckboxField
          name="preserve_host"
          label="Send the visitor’s Host header"
          defaultChecked={site?.preserve_host}
          hint="For a server that hosts several sites at one address."
        />
      </FormSection>
      <FormSection
        title="Access"
        description="What happens to requests without a key. A key is always held to its license."
      >
        <RadioGroup name="mode" label="Mode" options={MODES} defaultValue={site?.mode ?? 'shadow'} />
        <CheckboxField
          name="allow_query_key"
          label="Accept keys in ?api_key="
          defaultChecked={site?.allow_query_key}
          hint="For crawlers that cannot set a header. Keys in URLs end up in other servers’ logs."
        />
      </FormSection>
    </>
  )
}

export function readSite(data: FormData): Partial<Record<keyof SiteInput, unknown>> {
  return {
    name: readText(data, 'name'),
    hosts: readWords(data, 'hosts'),
    origin: readText(data, 'origin'),
    public_url: readOptional(data, 'public_url'),
    mode: readOptional(data, 'mode'),
    origin_timeout_seconds: readWholeNumber(data, 'origin_timeout_seconds'),
    preserve_host: readChecked(data, 'preserve_host'),
    allow_query_key: readChecked(data, 'allow_query_key'),
  }
}

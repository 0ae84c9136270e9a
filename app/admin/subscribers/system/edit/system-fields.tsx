'use client'

import { type ComponentProps, type ReactNode, useState } from 'react'
import { RadioGroup } from '@/components/forms/choices'
import { FieldRow, SelectField, TextAreaField, TextField } from '@/components/forms/fields'
import { FormSection } from '@/components/forms/form-section'
import { SOURCE_LABELS } from '@/components/subscribers/words'
import { CopyField } from '@/components/ui/code'
import { Disclosure } from '@/components/ui/disclosure'
import { type Option, optionsOf } from '@/components/ui/select'
import type { Settings } from '@/lib/subscribers/settings'
import { RuleFields } from './rule-fields'

const PROTOCOLS = [
  { value: 'oidc', label: 'OpenID Connect', hint: 'Its endpoints are discovered from its issuer.' },
  { value: 'oauth', label: 'Plain OAuth', hint: 'You type its endpoints in.' },
]
const AUTHENTICATIONS = optionsOf({
  client_secret_basic: 'In a Basic header',
  client_secret_post: 'In the request’s body',
})

type TextName = { [Name in keyof Settings]: Settings[Name] extends string | null ? Name : never }[keyof Settings]

interface SystemFieldsProps {
  saved: Settings | null
  redirectUri: string
  plans: Option[]
}

/** Fields that are out of view keep what was typed in them, and are not sent. */
function Shown({ when, children }: { when: boolean; children: ReactNode }): ReactNode {
  return (
    <fieldset disabled={!when} className={when ? 'flex min-w-0 flex-col gap-5' : 'hidden'}>
      {children}
    </fieldset>
  )
}

export function SystemFields({ saved, redirectUri, plans }: SystemFieldsProps): ReactNode {
  const [protocol, setProtocol] = useState<string>(saved?.protocol ?? 'oidc')
  const [source, setSource] = useState<string>(saved?.source ?? 'userinfo')
  const text = (name: TextName, label: string): ComponentProps<typeof TextField> => ({
    name,
    label,
    mono: true,
    defaultValue: saved?.[name] ?? '',
  })
  const parameters = Object.entries(saved?.authorization_parameters ?? {}).map((pair) => pair.join('='))

  return (
    <>
      <FormSection
        title="Connection"
        description="Register a confidential client there, with the authorization code flow and refresh tokens."
      >
        <TextField
          {...text('name', 'Name')}
          mono={false}
          hint="Readers see it, as in “a membership of Harbour Plus”."
        />
        <div>
          <p className="mb-1.5 font-medium">Redirect URI to register</p>
          <CopyField value={redirectUri} label="redirect URI" />
        </div>
        <RadioGroup
          name="protocol"
          label="Protocol"
          options={PROTOCOLS}
          defaultValue={protocol}
          onChange={setProtocol}
        />
        <Shown when={protocol === 'oidc'}>
          <TextField
            {...text('issuer', 'Issuer')}
            placeholder="https://id.example.com"
            hint="Or the URL of its discovery document."
          />
        </Shown>
        <Shown when={protocol === 'oauth'}>
          <TextField {...text('authorization_url', 'Authorization URL')} />
          <TextField {...text('token_url', 'Token URL')} />
          <FieldRow>
            <TextField
              {...text('userinfo_url', 'Userinfo URL')}
              optional
              hint="Needed unless the status endpoint names the account."
            />
            <TextField
              {...text('subject_field', 'Account id field')}
              defaultValue={saved?.protocol === 'oauth' ? saved.subject_field : 'id'}
              hint="One that never changes, and so not the e-mail address."
            />
          </FieldRow>
          <TextField {...text('revocation_url', 'Revocation URL')} optional />
        </Shown>
        <FieldRow>
          <TextField {...text('client_id', 'Client id')} />
          <TextField
            name="client_secret"
            label="Client secret"
            type="password"
            autoComplete="new-password"
            hint={saved ? 'Leave it blank to keep the one that is stored.' : 'Stored encrypted, and never shown again.'}
          />
        </FieldRow>
        <TextField
          name="scopes"
          label="Scopes"
          mono
          optional
          defaultValue={saved?.scopes.join(' ')}
          placeholder={protocol === 'oidc' ? 'openid offline_access' : undefined}
          hint="Include those that release the membership and a refresh token."
        />
        <Disclosure summary="More about the client">
          <SelectField
            name="client_authentication"
            label="The secret is sent"
            options={AUTHENTICATIONS}
            defaultValue={saved?.client_authentication}
          />
          <TextAreaField
            name="authorization_parameters"
            label="Extra authorization parameters"
            mono
            optional
            rows={2}
            defaultValue={parameters.join('\n')}
            hint="One to a line, such as audience=https://api.example.com."
          />
        </Disclosure>
      </FormSection>
      <FormSection
        title="Mapping"
        description="Which membership gives which plan. Saving has every linked reader checked again."
      >
        <RadioGroup
          name="source"
          label="Read the membership from"
          options={optionsOf(SOURCE_LABELS)}
          defaultValue={source}
          onChange={setSource}
        />
        <Shown when={source === 'status_endpoint'}>
          <TextField
            {...text('status_url', 'Status URL')}
            hint="Called by GET, with the reader’s access token. It must answer in JSON."
          />
          <TextField
            name="not_member_statuses"
            label="Statuses that mean “not a member”"
            mono
            optional
            defaultValue={saved?.not_member_statuses.join(' ')}
            hint="Such as 404. Any other failure counts as an outage, and ends no license."
          />
        </Shown>
        <TextField
          {...text('field', 'Field')}
          hint="A claim, or a path such as subscription.tier. A name that is a URL is written as it is."
        />
        <RuleFields rules={saved?.rules} plans={plans} />
        <FieldRow>
          <TextField
            {...text('expiry_field', 'Expiry field')}
            optional
            hint="A time, a date, or seconds or milliseconds since 1970."
          />
          <TextField
            name="grace_hours"
            label="Hours of grace"
            inputMode="numeric"
            defaultValue={saved?.grace_hours ?? 0}
            hint="For a system that records a renewal only after the expiry."
          />
        </FieldRow>
      </FormSection>
      <FormSection title="Your pages" description="Where a reader is sent for the next step.">
        <TextField {...text('manage_url', 'Page for managing a membership')} optional />
        <TextField {...text('subscribe_url', 'Page for buying one')} optional />
      </FormSection>
    </>
  )
}

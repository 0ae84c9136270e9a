import type { ReactNode } from 'react'
import { CheckboxField, CheckboxGroup, RadioGroup } from '@/components/forms/choices'
import { TextAreaField, TextField } from '@/components/forms/fields'
import { Form } from '@/components/forms/form'
import { FormSection } from '@/components/forms/form-section'
import { ButtonLink } from '@/components/ui/button'
import { type AgentClientView, agentClientInput } from '@/lib/identity/agents/clients/schemas'
import { AGENT_SCOPES } from '@/lib/identity/agents/scopes'
import { createClientAction, updateClientAction } from './client-actions'
import { AUTH_WORDS, choicesOf, GRANT_WORDS, scopeChoices } from './words'

const DEFAULTS = agentClientInput.omit({ name: true }).parse({})

export function ClientForm({ client }: { client?: AgentClientView }): ReactNode {
  const values = client ?? DEFAULTS
  return (
    <Form
      action={client ? updateClientAction.bind(null, client.id) : createClientAction}
      submit={client ? 'Save client' : 'Register client'}
      secondary={<ButtonLink href={`/admin/agents/clients${client ? `/${client.id}` : ''}`}>Cancel</ButtonLink>}
    >
      <FormSection title="Client" description="Who asks, and how it gets a user’s consent.">
        <TextField name="name" label="Name" defaultValue={client?.name} hint="Users see it on the consent page." />
        <CheckboxGroup
          name="grant_types"
          label="Grants"
          options={choicesOf(GRANT_WORDS)}
          defaultValue={values.grant_types}
        />
        <TextAreaField
          name="redirect_uris"
          label="Redirect URIs"
          mono
          defaultValue={values.redirect_uris.join('\n')}
          placeholder="https://agent.example/callback"
          hint="One a line, matched exactly: HTTPS, HTTP on loopback (with any port), or an app’s own scheme. Only the authorization code grant needs one."
        />
      </FormSection>
      <FormSection title="Authentication" description="How it proves who it is when it asks for a token.">
        <div className="group/method flex flex-col gap-5">
          <RadioGroup
            name="token_endpoint_auth_method"
            label="Method"
            options={choicesOf(AUTH_WORDS)}
            defaultValue={values.token_endpoint_auth_method}
          />
          <div className="hidden flex-col gap-5 group-has-[[value=private\_key\_jwt]:checked]/method:flex">
            <TextField
              name="jwks_uri"
              label="URL of its public keys"
              mono
              defaultValue={values.jwks_uri ?? ''}
              hint="With a URL, the partner can change its keys without you."
            />
            <TextAreaField
              name="jwks"
              label="Or the public keys"
              mono
              rows={5}
              defaultValue={values.jwks ? JSON.stringify(values.jwks, null, 2) : ''}
              hint="A JWK or a key set, as JSON."
            />
          </div>
        </div>
        <CheckboxField
          name="pkce_exempt"
          label="May leave out PKCE"
          defaultChecked={values.pkce_exempt}
          hint="For an older partner with a secret or a key. A request for UCP’s scopes still needs PKCE."
        />
        <CheckboxField
          name="require_login_hint_match"
          label="The account must match login_hint"
          defaultChecked={values.require_login_hint_match}
          hint="Only the user whose address the client names can consent."
        />
      </FormSection>
      <FormSection title="Scopes" description="The most that it may ask for, in the words that users see.">
        <CheckboxGroup
          name="scopes"
          label="Allowed scopes"
          options={scopeChoices(AGENT_SCOPES)}
          defaultValue={values.scopes}
        />
        {client && (
          <CheckboxField
            name="end_links"
            label="End the links that hold a scope which I am removing"
            hint="Their agents stop at once, and their users are told. Without this, such a change is refused."
          />
        )}
      </FormSection>
    </Form>
  )
}

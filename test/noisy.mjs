// Preloaded into a role. At SIGUSR2 it does what a careless library might: prints the settings, and then throws.
const NAMES = /^(?:(?:ADMIN|METRICS)_TOKEN|SECRET_KEY|STRIPE_\w+|OIDC_\w+|(?:DATABASE|REDIS|SMTP)_URL)$/

process.on('SIGUSR2', () => {
  const settings = Object.fromEntries(Object.entries(process.env).filter(([name]) => NAMES.test(name)))
  console.log('\u001b[1msettings\u001b[22m', settings)
  process.stderr.write(`plain ${JSON.stringify(settings)}\n`)
  process.emitWarning(`careless with ${settings.DATABASE_URL}`)
  setTimeout(() => void Promise.reject(new Error(`rejected ${settings.SECRET_KEY}`)), 50)
})

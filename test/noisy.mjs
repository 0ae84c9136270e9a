// Preloaded into a role. At SIGUSR2 it does what a careless library might: prints all its settings, and then throws.
process.on('SIGUSR2', () => {
  console.log('\u001b[1msettings\u001b[22m', { ...process.env })
  process.stderr.write(`plain ${JSON.stringify(process.env)}\n`)
  process.emitWarning(`careless with ${process.env.DATABASE_URL}`)
  setImmediate(() => void Promise.reject(new Error(`rejected ${process.env.SECRET_KEY}`)))
})
